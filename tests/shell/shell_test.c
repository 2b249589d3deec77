/* The reader against a model, the round trip through CSV, and commands on trees. */
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "btree_mgr.h"
#include "commands.h"
#include "csv/reader.h"
#include "record_mgr.h"
#include "testing.h"
#include "text.h"

static const char *const pieces[] = {
    "a",    "b", "Z", " ",   ",",    ";",      "\t",     "|",          "\"",   "\n",
    "\r",   "0", "1", "234", ".",    "-",      "e",      "+",          "true", "\u00FC",
    "sep=", "=", "#", "'",   "\x1A", "\uFEFF", "\u6771", "\U0001F600", "\r\n", "\u00A0"};

static void appendRandomText(Buffer *text, Random *random, int maxPieces)
{
    for (int count = randomBelow(random, maxPieces + 1); count > 0; count--)
        appendText(text, pieces[randomBelow(random, COUNT_OF(pieces))]);
}

/* ---- The reader ---- */

enum { ROWS = 6000, COLUMNS = 4 };

static void appendUnit(Buffer *out, uint32_t unit, Encoding encoding)
{
    const int size = encoding == ENCODING_UTF16LE || encoding == ENCODING_UTF16BE ? 2 : 4;
    const bool big = encoding == ENCODING_UTF16BE || encoding == ENCODING_UTF32BE;
    for (int i = 0; i < size; i++)
        appendChar(out, (char)(unit >> 8 * (big ? size - 1 - i : i)));
}

static void writeEncoded(const char *path, const Buffer *text, Encoding encoding)
{
    Buffer out = {0};
    for (size_t i = 0, size; i < text->length; i += size) {
        uint32_t character;
        size = decodeUtf8(text->bytes + i, text->length - i, &character);
        if (encoding == ENCODING_UTF8) {
            appendBytes(&out, text->bytes + i, size);
        } else if (character > 0xFFFF && encoding <= ENCODING_UTF16BE) {
            appendUnit(&out, 0xD800 + ((character - 0x10000) >> 10), encoding);
            appendUnit(&out, 0xDC00 + (character & 0x3FF), encoding);
        } else {
            appendUnit(&out, character, encoding);
        }
    }
    writeFile(path, out.bytes, out.length);
    freeBuffer(&out);
}

/* One seed gives the writer and the check the same cells. A few are longer than a read. */
static const char *nextCell(Buffer *cell, Random *random)
{
    cell->length = 0;
    appendRandomText(cell, random, randomBelow(random, 5000) ? 6 : 100000);
    return bufferText(cell);
}

static void appendModelCell(Buffer *file, const char *cell)
{
    const char *quote = strpbrk(cell, ",\r\n") || *cell == '"' ? "\"" : "";
    appendText(file, quote);
    for (; *cell; cell++)
        appendBytes(file, (char[]){*cell, *cell}, *cell == '"' && *quote ? 2 : 1);
    appendText(file, quote);
}

static int countLineEnds(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += *text == '\n' || (*text == '\r' && text[1] != '\n');
    return count;
}

START_TEST(readsWhatTheModelWrote)
{
    static const char *const lineEnds[] = {"\n", "\r\n", "\r"};
    Random random = {(uint64_t)_i};
    Buffer file = {0};
    Buffer cell = {0};
    appendText(&file, "\uFEFF");
    for (int i = 0; i < ROWS * COLUMNS; i++) {
        appendModelCell(&file, nextCell(&cell, &random));
        appendText(&file, (i + 1) % COLUMNS ? "," : lineEnds[i % 3]);
    }
    writeEncoded("in.csv", &file, (Encoding)_i);

    CsvInput input;
    CsvReader reader;
    EXPECT(openCsvInput(&input, "in.csv") == STATUS_OK);
    openCsvReader(&reader, &input, &(CsvDialect){ENCODING_UNKNOWN, .delimiter = ','});
    random = (Random){(uint64_t)_i};
    for (int row = 0, line = 1; row < ROWS; row++, line++) {
        EXPECT(readCsvRow(&reader) && reader.count == COLUMNS && reader.line == line);
        for (int i = 0; i < COLUMNS; i++) {
            line += countLineEnds(nextCell(&cell, &random));
            EXPECT(reader.cells[i].length == cell.length);
            EXPECT(memcmp(reader.cells[i].text, cell.bytes, cell.length) == 0);
        }
    }
    EXPECT(!readCsvRow(&reader) && !reader.problem[0]);
    closeCsvReader(&reader);
    closeCsvInput(&input);
    freeBuffer(&file);
    freeBuffer(&cell);
}
END_TEST

/* ---- Out as CSV, and in again ---- */

static void run(const Command *command, const char *outputPath, char *const *words, int count)
{
    fflush(stdout);
    const int saved = dup(STDOUT_FILENO);
    const int output = open(outputPath, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    EXPECT(saved >= 0 && output >= 0 && dup2(output, STDOUT_FILENO) >= 0);
    const Status status = runCommand(command, count, words);
    fflush(stdout);
    EXPECT(dup2(saved, STDOUT_FILENO) >= 0 && close(saved) == 0 && close(output) == 0);
    EXPECT(status == STATUS_OK);
}

static Value randomValue(DataType type, Random *random, Buffer *text)
{
    const uint64_t bits = randomNext(random);
    Value value = {.dt = randomBelow(random, 4) ? DT_BASE_TYPE(type) : DT_NULL};
    text->length = 0;
    appendRandomText(text, random, 3);
    if (value.dt == DT_STRING)
        value.v.stringV = bufferText(text);
    else if (value.dt == DT_BOOL)
        value.v.boolV = bits & 1;
    else if (value.dt == DT_DOUBLE && bits & 1)
        value.v.doubleV = randomBelow(random, 99999) / 1000.0;
    else if (value.dt == DT_DOUBLE)
        memcpy(&value.v.doubleV, &bits, sizeof bits);
    else
        value.v.longV = (int64_t)bits >> randomBelow(random, 64);
    if (value.dt == DT_DOUBLE && !isfinite(value.v.doubleV))
        value.dt = DT_NULL;
    return value;
}

static void createRandomTable(const char *name, Random *random)
{
    static const DataType choices[] = {DT_STRING, DT_STRING, DT_LONG, DT_DOUBLE, DT_BOOL};
    char *names[3];
    DataType types[3];
    Schema schema = {1 + randomBelow(random, 3), names, types, (int[]){16, 16, 16}, NULL, 0};
    for (int i = 0; i < schema.numAttr; i++) {
        /* Import trims names, so these start and end with something else than a space. */
        Buffer text = {0};
        appendChar(&text, "x1,\"#"[randomBelow(random, 5)]);
        appendRandomText(&text, random, 1);
        appendFormat(&text, "%d", i);
        names[i] = bufferText(&text);
        types[i] = DT_OR_NULL(choices[randomBelow(random, COUNT_OF(choices))]);
    }
    RM_TableData table;
    Record *record;
    Buffer text = {0};
    EXPECT_OK(createAndOpenTable(&table, name, &schema, NULL, &(DB_Options){.noSync = true}));
    EXPECT_OK(createRecord(&record, &schema));
    for (int rows = randomBelow(random, 6); rows > 0; rows--) {
        for (int i = 0; i < schema.numAttr; i++) {
            const Value value = randomValue(types[i], random, &text);
            EXPECT_OK(setAttr(record, &schema, i, &value));
        }
        EXPECT_OK(insertRecord(&table, record));
    }
    EXPECT_OK(closeTable(&table));
    freeRecord(record);
    freeBuffer(&text);
    for (int i = 0; i < schema.numAttr; i++)
        free(names[i]);
}

/* JSON tells NULL, text, numbers and truth values apart. */
static char *asJson(char *table)
{
    size_t size;
    run(&scanCommand, "out.json", (char *[]){table, "--format=json"}, 2);
    return readFile("out.json", &size);
}

START_TEST(csvOutputImportsAsTheSameData)
{
    Random random = {1};
    for (int round = 0; round < 600; round++) {
        createRandomTable("first", &random);
        run(&scanCommand, "out.csv", (char *[]){"first", "--format=csv"}, 2);
        run(&importCommand, "summary", (char *[]){"second", "out.csv"}, 2);
        char *before = asJson("first");
        char *after = asJson("second");
        ck_assert_str_eq(before, after);
        free(before);
        free(after);
        EXPECT_OK(deleteTable("first"));
        EXPECT_OK(deleteTable("second"));
    }
}
END_TEST

/* ---- Stand-alone trees, which only a C program can make ---- */

static bool outputHas(const char *words)
{
    size_t size;
    char *output = readFile("output", &size);
    const bool found = strstr(output, words) != NULL;
    free(output);
    return found;
}

START_TEST(looksAfterTrees)
{
    BTreeHandle *tree;
    EXPECT_OK(createBtree("tree", DT_INT, 2));
    EXPECT_OK(openBtree(&tree, "tree"));
    for (int i = 0; i < 100; i++)
        EXPECT_OK(insertKey(tree, &(Value){DT_INT, .v.intV = i}, (RID){1, i}));
    for (int i = 2; i < 100; i++)
        EXPECT_OK(deleteKey(tree, &(Value){DT_INT, .v.intV = i}));
    EXPECT_OK(closeBtree(tree));

    run(&backupCommand, "output", (char *[]){"tree", "copy"}, 2);
    run(&compactCommand, "output", (char *[]){"copy"}, 1);
    EXPECT(fileSize("copy") < fileSize("tree") / 10);
    run(&checkCommand, "output", (char *[]){"copy"}, 1);
    EXPECT(outputHas("copy: ok, 2 entries\n"));
    run(&statsCommand, "output", (char *[]){"copy"}, 1);
    EXPECT(outputHas("tree copy with int keys\n  entries: 2\n  n: 2\n  height: 1\n"));
    run(&dropCommand, "output", (char *[]){"tree"}, 1);
    EXPECT(fileSize("tree") == -1);
}
END_TEST

/* ---- Signals ---- */

START_TEST(diesOfASignalThatCameBetweenTwoCatches)
{
    const pid_t child = fork();
    if (child == 0) {
        signal(SIGTERM, SIG_DFL);
        catchInterrupts();
        raise(SIGTERM);
        catchInterrupts();
        _exit(finishProgram(STATUS_FAILED));
    }
    int status = 0;
    EXPECT(child > 0 && waitpid(child, &status, 0) == child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, readsWhatTheModelWrote, ENCODING_UTF8, ENCODING_UTF32BE + 1);
    tcase_add_test(tests, csvOutputImportsAsTheSameData);
    tcase_add_test(tests, looksAfterTrees);
    tcase_add_test(tests, diesOfASignalThatCameBetweenTwoCatches);
}

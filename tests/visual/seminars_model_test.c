/* The seminars console at full size, against an array. */
#include "btree_inspect.h"
#include "child.h"
#include "testing.h"

enum { SEMINARS = 100000, IDS = 3 * SEMINARS, RECORD_BYTES = 128 };

/* Writes a script, and beside it the output that is right. */
typedef struct {
    Random random;
    FILE *script;
    FILE *expected;
    bool present[IDS];
    int count;
} Model;

static Model model;

static const char *recordOf(int id)
{
    static const char letters[] = "Trees_and_other_data_structures_for_2nd_year_students";
    static char record[RECORD_BYTES];
    snprintf(record, sizeof record, "%d %.*s %02d%02d%02d%02d%02d %d %d", id, 1 + id % 53, letters,
             id % 100, 1 + id % 12, 1 + id % 28, id % 24, id % 60, id % 240, id * 7);
    return record;
}

static void command(const char *verb, const char *arguments)
{
    fprintf(model.script, "%s %s\n", verb, arguments);
    fprintf(model.expected, "> %s %s\n", verb, arguments);
}

static void insertAnother(void)
{
    int id;
    do
        id = randomBelow(&model.random, IDS);
    while (model.present[id]);
    command("insert", recordOf(id));
    fputs("inserted\n", model.expected);
    model.present[id] = true;
    model.count++;
}

static void search(int low, int high)
{
    char ids[32];
    snprintf(ids, sizeof ids, low == high ? "%d" : "%d %d", low, high);
    command("search -", ids);
    bool found = false;
    for (int id = low; id <= high && id < IDS; id++) {
        if (model.present[id])
            fprintf(model.expected, "%s\n", recordOf(id));
        found = found || model.present[id];
    }
    fputs(found ? "" : "not found\n", model.expected);
}

static void searchAtRandom(int times)
{
    for (int i = 0; i < times; i++) {
        const int id = randomBelow(&model.random, IDS);
        search(id, i % 10 ? id : id + randomBelow(&model.random, 40));
    }
}

static void removeId(int id)
{
    char text[16];
    snprintf(text, sizeof text, "%d", id);
    command("delete", text);
    fputs(model.present[id] ? "deleted\n" : "not found\n", model.expected);
    model.count -= model.present[id];
    model.present[id] = false;
}

static void startScript(void)
{
    model.script = fopen("script", "w");
    model.expected = fopen("expected", "w");
    EXPECT(model.script && model.expected);
}

static void endScript(void)
{
    EXPECT(fclose(model.script) == 0 && fclose(model.expected) == 0);
}

/* Gives the reads that the console counted. */
static long runScript(int buffers)
{
    char arguments[64];
    size_t size;
    snprintf(arguments, sizeof arguments, "console seminars s.db %d <script", buffers);
    char *output = outputOf(arguments, 0);
    char *expected = readFile("expected", &size);
    for (size_t i = 0; i < size; i++)
        if (output[i] != expected[i])
            ck_abort_msg("at byte %zu: \"%.80s\" for \"%.80s\"", i, output + i, expected + i);
    EXPECT(strncmp(output + size, "reads: ", strlen("reads: ")) == 0);
    const long reads = strtol(output + size + strlen("reads: "), NULL, 10);
    free(output);
    free(expected);
    return reads;
}

/* Every inner node but the root has from about 30 to about 60 children. */
static void checkFile(void)
{
    BTreeHandle *tree;
    BT_Info info;
    EXPECT_OK(openBtree(&tree, "s.db"));
    EXPECT_OK(verifyBtree(tree));
    EXPECT_OK(getTreeInfo(tree, &info));
    ck_assert_int_eq(info.entries, model.count);
    for (int page = 1; page < info.pages; page++) {
        BT_Node *node;
        EXPECT_OK(readTreeNode(tree, page, &node));
        if (node->kind == BT_INNER && page != info.root)
            EXPECT(node->count + 1 >= 29 && node->count + 1 <= 64);
        freeTreeNode(node);
    }
    EXPECT_OK(closeBtree(tree));
}

START_TEST(threeBuffersAgreeWithTheModel)
{
    model = (Model){.random = {6}};
    startScript();
    while (model.count < SEMINARS)
        insertAnother();
    searchAtRandom(SEMINARS / 5);
    endScript();
    runScript(3);
    checkFile();

    startScript();
    search(0, IDS);
    for (int i = 0; i < SEMINARS; i++)
        removeId(randomBelow(&model.random, IDS));
    searchAtRandom(SEMINARS / 5);
    endScript();
    runScript(3);
    checkFile();

    /* A step that shares no factor with IDS comes to every ID once. */
    startScript();
    for (int i = 0, id = 0; i < IDS; i++, id = (id + 100003) % IDS)
        if (model.present[id])
            removeId(id);
    search(0, IDS);
    endScript();
    runScript(3);
    ck_assert_int_eq(model.count, 0);
    checkFile();
}
END_TEST

START_TEST(moreBuffersMeanFewerReads)
{
    model = (Model){.random = {7}};
    startScript();
    while (model.count < 5000)
        insertAnother();
    searchAtRandom(2000);
    endScript();
    long before = runScript(3);
    for (int buffers = 6; buffers < 1000; buffers *= 3) {
        EXPECT_OK(deleteBtree("s.db"));
        const long reads = runScript(buffers);
        ck_assert_int_lt(reads, before);
        before = reads;
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, threeBuffersAgreeWithTheModel);
    tcase_add_test(tests, moreBuffersMeanFewerReads);
}

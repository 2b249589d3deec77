/* The parts of import against the C library's dates and reals, and against files made to order. */
#include <math.h>
#include <time.h>

#include "commands/import_options.h"
#include "csv/study.h"
#include "testing.h"

static CsvCell cellOf(char *text)
{
    return (CsvCell){.text = text, .length = strlen(text)};
}

/* ---- Values ---- */

START_TEST(readsTheDatesThatStrftimeWrites)
{
    static const struct {
        const char *format;
        DateOrder order;
    } spellings[] = {{"%m/%d/%Y %I:%M:%S %p", ORDER_MDY}, {"%d.%m.%Y %H:%M:%S", ORDER_DMY},
                     {"%Y/%m/%d %T", ORDER_UNKNOWN},      {"%a, %d %b %Y %T", ORDER_UNKNOWN},
                     {"%B %e, %Y at %r", ORDER_UNKNOWN},  {"%d%b%Y:%T", ORDER_UNKNOWN},
                     {"%d-%b-%y %T", ORDER_UNKNOWN},      {"%y-%m-%d %T", ORDER_YMD}};
    Random random = {1};
    for (int round = 0; round < 40000; round++) {
        const time_t utc = 86400 + randomBelow(&random, INT32_MAX - 2 * 86400);
        const int zone = (randomBelow(&random, 105) - 48) * 15;
        const time_t local = utc + zone * 60;
        const size_t spelling = (size_t)round % COUNT_OF(spellings);
        char text[80];
        char wanted[DATE_TEXT_SIZE];
        char got[DATE_TEXT_SIZE];
        const size_t length = strftime(text, 60, spellings[spelling].format, gmtime(&local));
        snprintf(text + length, 20, " %c%02d%02d", zone < 0 ? '-' : '+', abs(zone) / 60 % 100,
                 abs(zone) % 60);
        strftime(wanted, sizeof wanted, "%Y-%m-%dT%H:%M:%SZ", gmtime(&utc));
        const CsvCell cell = cellOf(text);
        Moment moment;
        EXPECT(readMoment(&cell, &moment));
        EXPECT(formatMoment(&moment, (DateStyle){spellings[spelling].order, 0, true}, got) > 0);
        EXPECT(strcmp(got, wanted) == 0);
    }
}
END_TEST

START_TEST(keepsTheRealsThatPrintfWrites)
{
    Random random = {2};
    for (int round = 0; round < 40000; round++) {
        const double real =
            ldexp((double)(randomNext(&random) >> 11), randomBelow(&random, 200) - 150);
        char text[64];
        snprintf(text, sizeof text, "%+.*e", 16 + round % 6, real);
        const CsvCell cell = cellOf(text);
        Number number;
        ValueView value;
        EXPECT(readCellNumber(&cell, MARK_POINT, &number) && fitsExactly(&number, DT_DOUBLE));
        EXPECT(convertNumber(&number, DT_DOUBLE, &value) && value.v.real == real);
    }
}
END_TEST

/* ---- Whole files, long enough that rows and remarks straddle the reader's buffers ---- */

enum { ROWS = 8000 };

typedef struct {
    Buffer file;
    Buffer rows; /* the good ones, a line each as "id text" */
    Buffer bad;
} Model;

static void appendInQuotes(Buffer *file, const char *text, Quoting quoting)
{
    const char quote = quoting == QUOTING_SINGLE ? '\'' : '"';
    appendChar(file, quote);
    for (; *text; text++) {
        if (quoting == QUOTING_BACKSLASH && (*text == quote || *text == '\\'))
            appendChar(file, '\\');
        else if (*text == quote && quoting != QUOTING_LOOSE)
            appendChar(file, quote);
        appendChar(file, *text);
    }
    appendChar(file, quote);
}

static void addRow(Model *model, int id, Quoting quoting, Random *random)
{
    static const char *const words[] = {"plain", "a \"b\" c", "d, e", "it's",
                                        "C:\\f", "#g",        "h\ni"};
    Buffer text = {0};
    /* Loose quoting cannot have a line end beside an inner quote. */
    for (int count = 1 + randomBelow(random, 4); count > 0; count--)
        appendText(&text,
                   words[randomBelow(random, (int)COUNT_OF(words) - (quoting == QUOTING_LOOSE))]);
    appendFormat(&model->rows, "%d %s\n", id, bufferText(&text));
    appendFormat(&model->file, "%d,", id);
    appendInQuotes(&model->file, text.bytes, quoting);
    appendText(&model->file, id % 2 ? "\n" : "\r\n");
    freeBuffer(&text);
}

static Model makeModel(Quoting quoting)
{
    static const char *const remarks[] = {"# one, \"two\n", "#three\n", "\n", "-----\n"};
    static const char *const bad[] = {"7\n", "7,x,y\n", "seven words\n"};
    Random random = {quoting};
    Model model = {0};
    appendText(&model.file, "# made to order\nid,text\n");
    appendText(&model.bad, "id,text\n");
    for (int id = 1; id <= ROWS; id++) {
        const int dice = id > 1 ? randomBelow(&random, 40) : -1;
        if (dice >= 0 && dice < (int)COUNT_OF(remarks))
            appendText(&model.file, remarks[dice]);
        if (dice == 1 || dice == 2 || dice == 10) {
            appendText(&model.file, bad[id % 3]);
            appendText(&model.bad, bad[id % 3]);
        }
        addRow(&model, id, quoting, &random);
    }
    appendFormat(&model.file, "\n(%d rows affected)\n", ROWS);
    return model;
}

static Status takeNothing(void *context)
{
    (void)context;
    return STATUS_OK;
}

typedef struct {
    ValueView row[2];
    Buffer text;
} Listing;

static Status listRow(void *context)
{
    Listing *listing = context;
    const ValueView *row = listing->row;
    EXPECT(row[0].dt == DT_LONG && row[1].dt == DT_STRING);
    appendFormat(&listing->text, "%d %.*s\n", (int)row[0].v.integer, (int)row[1].length,
                 row[1].v.chars);
    return STATUS_OK;
}

START_TEST(everyLineIsARowARemarkOrSaved)
{
    Model model = makeModel((Quoting)_i);
    writeFile("in.csv", model.file.bytes, model.file.length);
    const Option skipping = {.name = "skip-bad-rows"};
    const Invocation call = {.given = &(GivenOption){&skipping, ""}, .givenCount = 1};
    ImportPlan plan = {0};
    Rejects rejects;
    Listing listing = {0};
    EXPECT(takeReadingOptions(&call, &plan) == STATUS_OK);
    EXPECT(startRejects(&rejects, "bad.csv", "t") == STATUS_OK);
    EXPECT(openCsvInput(&plan.file.input, "in.csv") == STATUS_OK);
    EXPECT(studyCsvFile(&plan, takeNothing, NULL) == STATUS_OK && inferTypes(&plan) == STATUS_OK);
    EXPECT(plan.file.dialect.quoting == (Quoting)_i);
    plan.file.rejects = &rejects;
    plan.columns[0].attr = 0;
    plan.columns[1].attr = 1;
    EXPECT(convertRows(&plan, listing.row, listRow, &listing) == STATUS_OK);
    closeRejects(&rejects, true);

    size_t size;
    char *saved = readFile("bad.csv", &size);
    EXPECT(strcmp(bufferText(&listing.text), bufferText(&model.rows)) == 0);
    EXPECT(strcmp(saved, bufferText(&model.bad)) == 0);
    free(saved);
    closeCsvInput(&plan.file.input);
    forgetColumns(&plan);
    freeReadingOptions(&plan);
    Buffer *const buffers[] = {&listing.text, &model.file, &model.rows, &model.bad};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        freeBuffer(buffers[i]);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, readsTheDatesThatStrftimeWrites);
    tcase_add_test(tests, keepsTheRealsThatPrintfWrites);
    tcase_add_loop_test(tests, everyLineIsARowARemarkOrSaved, QUOTING_STANDARD, QUOTING_SINGLE + 1);
}

/*
 * A store of notes, in the table "notes.db" of the current folder:
 *
 *     notes add TITLE TEXT     adds a note, or replaces the one with that title
 *     notes star TITLE         marks one
 *     notes find PREFIX        shows those whose title starts so, in the order of their titles
 *     notes list               shows all, newest first
 */
#include <time.h>

#include <minidb/minidb.h>

enum { TITLE, WRITTEN, TEXT, STARRED, COLUMNS };

static void openNotes(RM_TableData *notes)
{
    const Schema schema = {3,
                           (char *[]){"title", "written", "text"},
                           (DataType[]){DT_STRING, DT_LONG, DT_STRING},
                           (int[3]){0}, /* text of any length */
                           (int[]){TITLE},
                           1};
    const DB_Options options = {.waitMilliseconds = 5000};
    if (createAndOpenTable(notes, "notes.db", &schema, NULL, &options) == RC_OK) {
        CHECK(createIndex(notes, WRITTEN));
    } else {
        CHECK(openTableWith(notes, "notes.db", &options));
    }
    /* A later version of the program brought this column. No stored note is rewritten for it. */
    if (notes->schema->numAttr <= STARRED)
        CHECK(addColumn(notes, "starred", DT_BOOL, 0));
}

static void show(RM_TableData *notes, const RM_IndexRange *range)
{
    RM_ScanHandle scan;
    ValueView note[COLUMNS];
    RC rc;
    CHECK(startIndexScan(notes, &scan, range));
    while ((rc = nextRow(&scan, NULL, note, COLUMNS, NULL)) == RC_OK)
        printf("%s%.*s: %.*s\n", note[STARRED].v.integer ? "* " : "", (int)note[TITLE].length,
               note[TITLE].v.chars, (int)note[TEXT].length, note[TEXT].v.chars);
    CHECK(rc == RC_RM_NO_MORE_TUPLES ? closeScan(&scan) : rc);
}

static void add(RM_TableData *notes, const char *title, const char *text)
{
    const ValueView note[COLUMNS] = {viewOfText(title), viewOfInt(time(NULL)), viewOfText(text),
                                     viewOfBool(false)};
    CHECK(putRow(notes, note, COLUMNS));
}

static void star(RM_TableData *notes, const char *title)
{
    const ValueView key = viewOfText(title);
    const ValueView yes = viewOfBool(true);
    CHECK(updateRow(notes, &key, (int[]){STARRED}, &yes, 1));
}

/* A range that names no columns is one of the key's index. */
static void find(RM_TableData *notes, const char *prefix)
{
    const ValueView start = viewOfText(prefix);
    show(notes, &(RM_IndexRange){.prefix = {&start, 1}, .partialPrefix = true});
}

static void list(RM_TableData *notes)
{
    show(notes, &(RM_IndexRange){.columns = (int[]){WRITTEN}, .columnCount = 1, .backwards = true});
}

int main(int argc, char **argv)
{
    int status = 0;
    RM_TableData notes;
    openNotes(&notes);
    if (argc == 4 && strcmp(argv[1], "add") == 0) {
        add(&notes, argv[2], argv[3]);
    } else if (argc == 3 && strcmp(argv[1], "star") == 0) {
        star(&notes, argv[2]);
    } else if (argc == 3 && strcmp(argv[1], "find") == 0) {
        find(&notes, argv[2]);
    } else if (argc == 2 && strcmp(argv[1], "list") == 0) {
        list(&notes);
    } else {
        (void)fputs("usage: notes add TITLE TEXT, star TITLE, find PREFIX or list\n", stderr);
        status = 2;
    }
    CHECK(closeTable(&notes)); /* commits */
    return status;
}

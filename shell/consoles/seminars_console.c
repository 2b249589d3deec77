/* minidb console seminars: records of any length in the leaves, behind a small LRU pool. */
#include <ctype.h>
#include <inttypes.h>

#include "language.h"
#include "pictures/page_view.h"
#include "tree_file.h"

enum { BLOCK_BYTES = 512, LEAST_BUFFERS = 3, DATE_DIGITS = 10, NO_BLOCK = -1 };

/* The offsets of a record's fields. The title runs to its end. */
enum {
    LENGTH_AT = 0,
    COST_AT = LENGTH_AT + INT_BYTES,
    DATE_AT = COST_AT + INT_BYTES,
    TITLE_AT = DATE_AT + DATE_DIGITS
};

typedef struct {
    Console console;
    BTreeHandle *tree;
    int lastVisited; /* during a search with + */
    RC visitResult;
} Seminars;

static RC commit(void *state)
{
    return commitBtree(((Seminars *)state)->tree);
}

static RC rollback(void *state)
{
    return rollbackBtree(((Seminars *)state)->tree);
}

static Status takeNumber(Console *console, const char **rest, const char *name, int *number)
{
    return readNumber(console, takeWord(rest, ""), name, INT_MIN, number);
}

/* ---- insert and delete ---- */

static Status checkTitle(Console *console, Word title)
{
    if (title.length == 0)
        return refuse(console, "TITLE is missing");
    bool valid = isalpha((unsigned char)title.text[0]);
    for (size_t i = 1; i < title.length; i++)
        valid = valid && (isalnum((unsigned char)title.text[i]) || title.text[i] == '_');
    if (valid)
        return STATUS_OK;
    return refuse(console,
                  "TITLE must be a letter, then letters, digits and _ (A to Z, no accents), not "
                  "'" WORD_FORMAT "'",
                  WORD_ARGUMENTS(title));
}

static Status checkDate(Console *console, Word date)
{
    if (date.length == 0)
        return refuse(console, "DATE is missing");
    if (date.length == DATE_DIGITS && strspn(date.text, "0123456789") == DATE_DIGITS)
        return STATUS_OK;
    return refuse(console, "DATE must be ten digits, YYMMDDHHmm, not '" WORD_FORMAT "'",
                  WORD_ARGUMENTS(date));
}

static Status insert(void *state, const char *rest)
{
    Seminars *seminars = state;
    Console *console = &seminars->console;
    int id;
    int length;
    int cost;
    TRY(takeNumber(console, &rest, "ID", &id));
    const Word title = takeWord(&rest, "");
    TRY(checkTitle(console, title));
    const Word date = takeWord(&rest, "");
    TRY(checkDate(console, date));
    TRY(takeNumber(console, &rest, "LENGTH", &length));
    TRY(takeNumber(console, &rest, "COST", &cost));
    TRY(expectEnd(console, rest));

    unsigned char *record = allocate(TITLE_AT + title.length, 1);
    storeInt(record + LENGTH_AT, length);
    storeInt(record + COST_AT, cost);
    memcpy(record + DATE_AT, date.text, DATE_DIGITS);
    memcpy(record + TITLE_AT, title.text, title.length);
    const Value key = intKey(id);
    const RC rc = insertKeyData(seminars->tree, &key, record, TITLE_AT + title.length);
    free(record);
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        return refuse(console, "ID %d already exists", id);
    if (rc == RC_IM_DATA_TOO_LONG)
        return refuse(console, "TITLE is too long: %s", RC_message);
    TRY(checkedChange(console, rc));
    puts("inserted");
    return STATUS_OK;
}

static Status removeSeminar(void *state, const char *rest)
{
    Seminars *seminars = state;
    Value key = intKey(0);
    TRY(takeNumber(&seminars->console, &rest, "ID", &key.v.intV));
    TRY(expectEnd(&seminars->console, rest));
    const RC rc = deleteKey(seminars->tree, &key);
    if (rc != RC_IM_KEY_NOT_FOUND)
        TRY(checkedChange(&seminars->console, rc));
    puts(rc == RC_OK ? "deleted" : "not found");
    return STATUS_OK;
}

/* ---- dump ---- */

static void printNode(const BT_Node *node)
{
    const bool inner = node->kind == BT_INNER;
    printf("%s %d %d", nodeKindName(node->kind), node->page, node->count + inner);
    if (inner)
        printf(" %d", node->children[0]);
    for (int i = 0; i < node->count; i++)
        printf(" %d %d", node->entries[i].key->v.intV,
               inner ? node->children[i + 1] : (int)node->entries[i].size);
    putchar('\n');
}

static Status dumpFrom(Seminars *seminars, int page, int level)
{
    BT_Node *node;
    TRY(checked(&seminars->console, readTreeNode(seminars->tree, page, &node)));
    Status status = STATUS_OK;
    if (node->kind == BT_FREE || node->level != level)
        status = refuse(&seminars->console, "the file is damaged: block %d is out of place", page);
    else
        printNode(node);
    for (int i = 0; status == STATUS_OK && node->children && i <= node->count; i++)
        status = dumpFrom(seminars, node->children[i], level - 1);
    freeTreeNode(node);
    return status;
}

static Status dump(void *state, const char *rest)
{
    Seminars *seminars = state;
    BT_Info info;
    TRY(expectEnd(&seminars->console, rest));
    TRY(checked(&seminars->console, getTreeInfo(seminars->tree, &info)));
    return dumpFrom(seminars, info.root, info.height - 1);
}

/* ---- search ---- */

/* A scan comes back to its leaf for every record, which counts as one visit. */
static void printVisit(void *context, const BT_Event *event)
{
    Seminars *seminars = context;
    if (event->kind != BT_VISIT || event->page == seminars->lastVisited)
        return;
    seminars->lastVisited = event->page;
    BT_Node *node = NULL;
    const RC rc = readVisitedNode(seminars->tree, &node);
    if (rc == RC_OK)
        printNode(node);
    else
        seminars->visitResult = rc;
    freeTreeNode(node);
}

static RC printSeminar(int id, const char *record, size_t size)
{
    if (size <= TITLE_AT)
        THROW(RC_FILE_DAMAGED, "the file holds a record that is no seminar");
    printLine("%d %.*s %.*s %d %d", id, (int)(size - TITLE_AT), record + TITLE_AT, DATE_DIGITS,
              record + DATE_AT, loadInt(record + LENGTH_AT), loadInt(record + COST_AT));
    return RC_OK;
}

static RC printOne(BTreeHandle *tree, const Value *key)
{
    const void *record;
    size_t size;
    const RC rc = findKeyData(tree, key, &record, &size);
    return rc == RC_OK ? printSeminar(key->v.intV, record, size) : rc;
}

static RC printNext(BT_ScanHandle *scan)
{
    const void *record;
    size_t size;
    Value *key = NULL;
    RC rc = nextEntryData(scan, &record, &size);
    if (rc == RC_OK && (rc = getScanKey(scan, &key)) == RC_OK)
        rc = printSeminar(key->v.intV, record, size);
    freeVal(key);
    return rc;
}

static RC printRange(BTreeHandle *tree, const Value *low, const Value *high)
{
    BT_ScanHandle *scan;
    RC rc = openTreeRangeScan(tree, low, high, &scan);
    if (rc != RC_OK)
        return rc;
    bool found = false;
    while ((rc = printNext(scan)) == RC_OK)
        found = true;
    closeTreeScan(scan);
    if (rc != RC_IM_NO_MORE_ENTRIES)
        return rc;
    return found ? RC_OK : RC_IM_KEY_NOT_FOUND;
}

static Status search(void *state, const char *rest)
{
    Seminars *seminars = state;
    Console *console = &seminars->console;
    const Word sign = takeWord(&rest, "");
    /* A word processor turns a lone hyphen into a dash or a minus sign. */
    if (!wordIs(sign, "+") && !wordIs(sign, "-") && !wordIs(sign, "–") && !wordIs(sign, "−"))
        return refuse(console, "search takes - or + first, as in: search - 5");
    Value low = intKey(0);
    Value high = intKey(0);
    TRY(takeNumber(console, &rest, "ID", &low.v.intV));
    const bool isRange = *skipSpaces(rest);
    if (isRange)
        TRY(takeNumber(console, &rest, "the second ID", &high.v.intV));
    TRY(expectEnd(console, rest));

    seminars->lastVisited = NO_BLOCK;
    seminars->visitResult = RC_OK;
    if (wordIs(sign, "+"))
        TRY(checked(console, observeTree(seminars->tree, printVisit, seminars)));
    const RC rc =
        isRange ? printRange(seminars->tree, &low, &high) : printOne(seminars->tree, &low);
    observeTree(seminars->tree, NULL, NULL);
    if (rc == RC_IM_KEY_NOT_FOUND)
        puts("not found");
    return checked(console, rc == RC_OK || rc == RC_IM_KEY_NOT_FOUND ? seminars->visitResult : rc);
}

/* ---- The session ---- */

static const Verb verbs[] = {
    {"insert", NULL, "insert ID TITLE DATE LENGTH COST", "DATE is YYMMDDHHmm", insert},
    {"search", NULL, "search -|+ ID [ID]", "an ID or a range; + shows the nodes", search},
    {"delete", NULL, "delete ID", "remove a seminar", removeSeminar},
    {"dump", NULL, "dump", "every node, a line each", dump},
};

static Status printCounts(BTreeHandle *tree)
{
    DB_IoCounts counts;
    TRY_RC(getTreeIoCounts(tree, &counts));
    printf("reads: %" PRId64 ", writes: %" PRId64 "\n", counts.reads, counts.writes);
    return STATUS_OK;
}

Status runSeminarsConsole(const Invocation *call)
{
    static const Language language = {"seminars> ", verbs, COUNT_OF(verbs), .echoes = true};
    static const BT_Options shape = {
        .keyType = DT_INT, .pageSize = BLOCK_BYTES, .clustered = true, .halfFull = true};
    const char *buffers = call->arguments[2];
    DB_Options options = {.strategy = DB_LRU};
    if (!wordToInt((Word){buffers, strlen(buffers)}, &options.cacheFrames) ||
        options.cacheFrames < LEAST_BUFFERS)
        return failUsage("BUFFERS must be a whole number, %d or more, not '%s'", LEAST_BUFFERS,
                         buffers);
    if (hasOption(call, "cache"))
        return failUsage("seminars takes no --cache: BUFFERS is the size of its pool");

    Seminars seminars;
    bool created;
    TRY_RC(openTreeFile(call->arguments[1], &shape, &options, &seminars.tree, &created));
    startConsole(&seminars.console, (Work){&seminars, commit, rollback});
    tell(&seminars.console, "%s %s\n", created ? "created" : "opened", call->arguments[1]);
    runLanguage(&seminars.console, &language);
    Status status = endConsole(&seminars.console);
    status = firstFailure(status, printCounts(seminars.tree));
    return firstFailure(status, statusOf(closeBtree(seminars.tree)));
}

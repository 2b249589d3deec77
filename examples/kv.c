/*
 * A key-value store for the command line, which many processes may use at once:
 *
 *     kv DIR put KEY <FILE      kv DIR get KEY      kv DIR delete KEY
 *     kv DIR list PREFIX        kv DIR reverse PREFIX
 */
#include <minidb/minidb.h>

static RC put(BTreeHandle *tree, const ValueView *key)
{
    static char data[RM_MAX_VALUE_SIZE + 1]; /* one more, so that putData sees what is too long */
    const size_t size = fread(data, 1, sizeof data, stdin);
    return ferror(stdin) ? RC_READ_FAILED : putData(tree, key, data, size);
}

static RC get(BTreeHandle *tree, const ValueView *key)
{
    const void *data;
    size_t size;
    const RC rc = getData(tree, key, &data, &size);
    return rc == RC_OK && fwrite(data, 1, size, stdout) < size ? RC_WRITE_FAILED : rc;
}

static RC list(BTreeHandle *tree, const ValueView *prefix, bool backwards)
{
    BT_Cursor *cursor;
    BT_Entry entry;
    RC rc;
    CHECK(openCursor(tree, &(BT_CursorOptions){.prefix = prefix, .keysOnly = true}, &cursor));
    while ((rc = (backwards ? previousCursorEntry : nextCursorEntry)(cursor, &entry)) == RC_OK)
        printf("%s\t%zu\n", entry.key.v.chars, entry.size);
    CHECK(closeCursor(cursor));
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

/* The first `put` makes the database and its tree. Any later one finds them there. */
static RC unlessItExists(RC rc)
{
    return rc == RC_FILE_EXISTS ? RC_OK : rc;
}

/* RC_FILE_LOCKED means that another process is making it, which takes only a moment. */
static RC createUnlessItExists(const char *folder)
{
    RC rc = RC_FILE_LOCKED;
    while (rc == RC_FILE_LOCKED)
        rc = createDatabase(folder, NULL);
    return unlessItExists(rc);
}

typedef enum { PUT, DELETE, GET, LIST, REVERSE, NO_VERB } Verb;

static Verb verbOf(const char *word)
{
    static const char *const words[NO_VERB] = {"put", "delete", "get", "list", "reverse"};
    int verb = 0;
    while (verb < NO_VERB && strcmp(word, words[verb]) != 0)
        verb++;
    return (Verb)verb;
}

static RC perform(Verb verb, BTreeHandle *tree, const ValueView *key)
{
    switch (verb) {
    case PUT:
        return put(tree, key);
    case DELETE:
        return deleteData(tree, key);
    case GET:
        return get(tree, key);
    default:
        return list(tree, key, verb == REVERSE);
    }
}

int main(int argc, char **argv)
{
    const Verb verb = argc == 4 ? verbOf(argv[2]) : NO_VERB;
    if (verb == NO_VERB) {
        (void)fputs("usage: kv DIR put|get|delete KEY, or kv DIR list|reverse PREFIX\n", stderr);
        return 2;
    }
    const char *folder = argv[1];
    const ValueView key = viewOfBytes(argv[3], strlen(argv[3]));
    const BT_Options shape = {.keyType = DT_BYTES, .clustered = true};
    DB_Database *db;
    BTreeHandle *tree;

    if (verb == PUT)
        CHECK(createUnlessItExists(folder));
    CHECK(openDatabase(&db, folder, &(DB_Options){.waitMilliseconds = -1}));
    CHECK(verb == PUT || verb == DELETE ? beginWrite(db) : beginRead(db));
    if (verb == PUT)
        CHECK(unlessItExists(createBtreeIn(db, "kv", &shape)));
    CHECK(openBtreeIn(db, &tree, "kv"));
    CHECK(perform(verb, tree, &key));
    CHECK(commitDatabase(db));
    CHECK(closeBtree(tree));
    CHECK(closeDatabase(db));
    return 0;
}

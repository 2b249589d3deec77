#include "database_work.h"

#include <sys/stat.h>

char *databaseOf(const char *name, const char **member)
{
    const char *slash = strrchr(name, '/');
    char *folder =
        slash ? copyText(name, (size_t)(slash - name) + (slash == name)) : copyText(".", 1);
    *member = slash ? slash + 1 : name;
    if (isDatabase(folder))
        return folder;
    free(folder);
    return NULL;
}

void appendMemberPath(Buffer *path, const char *folder, const char *member)
{
    appendFormat(path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", member);
}

bool isSameFile(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

Status beginInDatabase(const char *folder, const DB_Options *options, DB_Database **db)
{
    TRY_RC(openDatabase(db, folder, options));
    const Status status = statusOf(options->snapshot ? beginRead(*db) : beginWrite(*db));
    if (status != STATUS_OK) {
        closeDatabase(*db);
        *db = NULL;
    }
    return status;
}

Status endInDatabase(DB_Database *db, Status status)
{
    if (status == STATUS_OK)
        status = statusOf(commitDatabase(db));
    closeDatabase(db); /* whatever it returns, what was committed stands */
    return status;
}

Status readDatabase(const Invocation *call, DatabaseWork *work)
{
    DB_Database *db;
    TRY(beginInDatabase(call->arguments[0], &call->reading, &db));
    return endInDatabase(db, work(call, db));
}

static Status visitMember(DB_Database *db, const DB_Member *member, const MemberWork *work)
{
    RM_TableData table;
    BTreeHandle *tree;
    if (member->kind == DB_FILE_TABLE) {
        TRY_RC(openTableIn(db, &table, member->name));
        const Status status = work->onTable(member->name, &table, work->context);
        return firstFailure(status, statusOf(closeTable(&table)));
    }
    TRY_RC(openBtreeIn(db, &tree, member->name));
    const Status status = work->onTree(member->name, tree, work->context);
    return firstFailure(status, statusOf(closeBtree(tree)));
}

Status forEachMember(DB_Database *db, MemberWork work)
{
    DB_Member *members;
    int count;
    TRY_RC(listDatabase(db, &members, &count));
    Status status = STATUS_OK;
    for (int i = 0; i < count; i++)
        status = firstFailure(status, visitMember(db, &members[i], &work));
    free(members);
    return status;
}

/* The work of a command for one file, done on each member as if the user had named that. */
typedef struct {
    const char *folder;
    TableWork *onTable;
    TreeWork *onTree;
    Invocation call;
    const char *argument; /* the call's only one, which lies in `path` */
    Buffer path;
} MemberCall;

static const Invocation *callFor(MemberCall *member, const char *name)
{
    member->path.length = 0;
    appendMemberPath(&member->path, member->folder, name);
    member->argument = bufferText(&member->path);
    member->call.arguments = &member->argument;
    return &member->call;
}

static Status callOnTable(const char *name, RM_TableData *table, void *context)
{
    MemberCall *member = context;
    return member->onTable(callFor(member, name), table);
}

static Status callOnTree(const char *name, BTreeHandle *tree, void *context)
{
    MemberCall *member = context;
    return member->onTree(callFor(member, name), tree);
}

Status useMembers(const Invocation *call, DB_Database *db, TableWork *onTable, TreeWork *onTree)
{
    MemberCall member = {call->arguments[0], onTable, onTree, .call = *call};
    const Status status = forEachMember(db, (MemberWork){callOnTable, callOnTree, &member});
    freeBuffer(&member.path);
    return status;
}

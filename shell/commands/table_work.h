/* Opening a table for a command, and making the command's changes one transaction. */
#ifndef MINIDB_SHELL_TABLE_WORK_H
#define MINIDB_SHELL_TABLE_WORK_H

#include "btree_mgr.h"
#include "command.h"
#include "record_mgr.h"

typedef Status TableWork(const Invocation *call, RM_TableData *table);
typedef Status TreeWork(const Invocation *call, BTreeHandle *tree);

/* Fails with a hint for someone who names a whole database in place of one of its tables. */
Status refuseDatabase(const char *name);

/* getFileKind, with that hint. */
Status kindOfFile(const char *name, DB_FileKind *kind);

/* openTableWith, with that hint, and with one for someone who names a CSV file. */
Status openNamedTable(RM_TableData *table, const char *name, const DB_Options *options);

/* Opens the table that the first argument names, as a snapshot, for the work. */
Status readTable(const Invocation *call, TableWork *work);
/* Opens the file that the first argument names, for the work that suits its kind. */
Status useFile(const Invocation *call, const DB_Options *options, TableWork *onTable,
               TreeWork *onTree);

/* The work may leave a line in `summary`, which is printed once the change is durable. */
typedef Status TableChange(const Invocation *call, RM_TableData *table, Buffer *summary);

/* Opens that table for the change, and commits if it succeeds and was not interrupted. */
Status changeTable(const Invocation *call, TableChange *change);

/* The end of changeTable, for a table opened in another way. Closes it and frees `summary`. */
Status endChange(RM_TableData *table, Status status, Buffer *summary);

#define PAGE_SIZE_OPTION                                                                           \
    {                                                                                              \
        "page-size", "BYTES", "a power of two from 64 to 65536 (default 4096)", false              \
    }
#define NEW_TABLE_OPTIONS                                                                          \
    {"key", "COLS", "the columns of the key, which gets a unique index", false},                   \
        {"repeating-key", NULL, "let rows share a key", false},                                    \
        {"index", "COL", "index this column too; may be repeated", true},                          \
        {"n", "N", "the most keys in a node of its indexes, as in trace", false}, PAGE_SIZE_OPTION

/* The value of --page-size, or 0. */
Status optionPageSize(const Invocation *call, int *pageSize);

/* Takes declared widths away, widest first, until a record is within RM_MAX_RECORD_SIZE. */
void fitWidths(Schema *schema);

/* Creates the table that the first argument names; it appears when endChange commits. */
Status createForChange(const Invocation *call, const Schema *schema, RM_TableData *table);

/* Gives each column that an --index names an index of its own, unless it has one. */
Status addRequestedIndexes(const Invocation *call, RM_TableData *table);

/*
 * insertRow gives RC_IM_KEY_ALREADY_EXISTS for the key and for any other unique index. After that
 * code, this tells whether it was the key. RC_message stays that of the refusal.
 */
Status tableHasKeyOf(RM_TableData *table, const ValueView *row, bool *found);

/* Adds a column, which gets no declared width if `width` would make the record too large. */
Status addNullableColumn(RM_TableData *table, const char *name, DataType type, int width);

/*
 * Widens a text column to `length` bytes, unless it is that wide already. If the record would
 * become too large, the column loses its declared width instead.
 */
Status makeRoom(RM_TableData *table, int attr, size_t length);

/* The condition of an option such as --where, for freeExpr; NULL if it was not given. */
Status optionCondition(const Invocation *call, const char *name, const Schema *schema,
                       Expr **condition);

#endif

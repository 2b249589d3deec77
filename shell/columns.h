/* Columns, types and values as they are written on a command line. */
#ifndef MINIDB_SHELL_COLUMNS_H
#define MINIDB_SHELL_COLUMNS_H

#include "report.h"
#include "tables.h"

/* A list of strings, which it owns. Starts as {0}. */
typedef struct {
    char **items;
    int count;
} List;

/* Adds the parts between commas, trimmed. Commas inside double quotes or parentheses stay. */
void splitList(const char *text, List *list);
/* The same, but text that is the name of a column stays whole. `schema` may be NULL. */
void splitColumnList(const char *text, const Schema *schema, List *list);
void freeList(List *list);

/* Whether two names differ at most in letter case, as conditions see it. */
bool sameName(const char *a, const char *b);

/* The column with this name, which may be in double quotes; -1 if there is none. */
int matchColumn(const Schema *schema, const char *name, size_t length);
/* The same, with a message that lists the columns. */
Status findColumn(const Schema *schema, const char *name, int *column);
/* The same for names between commas. The caller frees `*columns`, also after a failure. */
Status findColumns(const Schema *schema, const char *names, int **columns, int *count);

/* For COLUMN=REST: finds the column, whose name may itself hold an equals sign. NULL if none. */
const char *matchAssignment(const Schema *schema, const char *text, int *column);
/* The same, with a message. `form` is what was expected, such as "COL=VALUE". */
Status findAssignment(const Schema *schema, const char *text, const char *form, int *column,
                      const char **rest);

/* The name without its double quotes, if it has any. The caller frees it. */
char *unquotedName(const char *name, size_t length);

/* Appends the names of these columns, as in "a, b". */
void appendNames(Buffer *out, const Schema *schema, const int *columns, int count);

/* int, long, float, double, bool, text or bytes. */
const char *typeName(DataType type);
/*
 * Reads one of those names, or one of SQL's such as varchar. `*length` becomes N for text(N) and
 * bytes(N), 1 for plain text, and 0 for all else.
 */
Status parseType(const char *text, DataType *type, int *length);
/* Reads COL=TYPE. The caller frees `*name` if this succeeds. */
Status parseDefinition(const char *text, char **name, DataType *type, int *length);

/* False if the text is not a whole number that an int holds. */
bool parseInt(const char *text, size_t length, int *result);

/* Bytes are written as in a condition: x'00ff'. */
void appendBytesLiteral(Buffer *out, const ValueView *bytes);
/* Also takes the digits alone. The view points into `room`. False if the text is neither. */
bool parseBytesLiteral(const char *text, size_t length, Buffer *room, ValueView *bytes);

/* Empty text is NULL, and a pair of double quotes is the empty string. The caller calls freeVal. */
Status parseColumnValue(const Schema *schema, int column, const char *text, Value **value);

/* The place of a column in the key, from 0; -1 if it has none. */
int keyPosition(const Schema *schema, int column);
/* Appends the key of a row, as in "id = 7, name = 'x'". */
void appendKey(Buffer *out, const Schema *schema, const ValueView *row);

#endif

#include "columns.h"

#include <ctype.h>
#include <strings.h>

#include "text.h"

enum { MAX_LISTED_COLUMNS = 20, MAX_SHOWN_BYTES = 60 };

/* ---- Lists and names ---- */

static bool isAscii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

bool sameName(const char *a, const char *b)
{
    if (isAscii(a) || isAscii(b))
        return strcasecmp(a, b) == 0;
    /* Only the library knows letter case beyond ASCII, so it is asked to find one name by the
     * other. */
    const Schema named = {1, (char *[]){(char *)a}, .dataTypes = (DataType[]){DT_INT}};
    return findSchemaAttr(&named, b) == 0;
}

/* As findSchemaAttr, but it needs only the names, so the schema may be half built. */
static int findName(const Schema *schema, const char *name)
{
    int found = -1;
    for (int i = 0; i < schema->numAttr; i++) {
        if (strcmp(schema->attrNames[i], name) == 0)
            return i;
        if (found < 0 && sameName(schema->attrNames[i], name))
            found = i;
    }
    return found;
}

static void addItem(List *list, const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (end > start && end[-1] == ' ')
        end--;
    list->items = reallocate(list->items, (size_t)list->count + 1, sizeof *list->items);
    list->items[list->count++] = copyText(start, (size_t)(end - start));
}

void splitList(const char *text, List *list)
{
    bool quoted = false;
    int depth = 0;
    const char *start = text;
    for (; *text; text++) {
        quoted ^= *text == '"';
        depth += quoted ? 0 : (*text == '(') - (*text == ')');
        if (*text == ',' && !quoted && depth <= 0) {
            addItem(list, start, text);
            start = text + 1;
        }
    }
    addItem(list, start, text);
}

void splitColumnList(const char *text, const Schema *schema, List *list)
{
    if (schema && findName(schema, text) >= 0)
        addItem(list, text, text + strlen(text));
    else
        splitList(text, list);
}

void freeList(List *list)
{
    for (int i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (List){0};
}

char *unquotedName(const char *name, size_t length)
{
    if (length < 2 || name[0] != '"' || name[length - 1] != '"')
        return copyText(name, length);
    char *inner = allocate(length, 1);
    for (size_t from = 1, to = 0; from < length - 1; from += name[from] == '"' ? 2 : 1)
        inner[to++] = name[from];
    return inner;
}

int matchColumn(const Schema *schema, const char *name, size_t length)
{
    char *asWritten = copyText(name, length);
    char *unquoted = unquotedName(name, length);
    int column = findName(schema, asWritten);
    if (column < 0)
        column = findName(schema, unquoted);
    free(asWritten);
    free(unquoted);
    return column;
}

static Status failUnknownColumn(const Schema *schema, const char *name, size_t length)
{
    Buffer names = {0};
    for (int i = 0; i < schema->numAttr && i < MAX_LISTED_COLUMNS; i++)
        appendFormat(&names, "%s%s", i ? ", " : "", schema->attrNames[i]);
    note("there is no column '%.*s'; the columns are %s%s", (int)length, name, bufferText(&names),
         schema->numAttr > MAX_LISTED_COLUMNS ? ", ..." : "");
    freeBuffer(&names);
    return STATUS_FAILED;
}

Status findColumn(const Schema *schema, const char *name, int *column)
{
    *column = matchColumn(schema, name, strlen(name));
    return *column >= 0 ? STATUS_OK : failUnknownColumn(schema, name, strlen(name));
}

Status findColumns(const Schema *schema, const char *names, int **columns, int *count)
{
    List list = {0};
    splitColumnList(names, schema, &list);
    *columns = allocate((size_t)list.count, sizeof **columns);
    *count = list.count;
    Status status = STATUS_OK;
    for (int i = 0; i < list.count && status == STATUS_OK; i++)
        status = findColumn(schema, list.items[i], &(*columns)[i]);
    freeList(&list);
    return status;
}

const char *matchAssignment(const Schema *schema, const char *text, int *column)
{
    for (const char *sign = strchr(text, '='); sign; sign = strchr(sign + 1, '=')) {
        size_t length = (size_t)(sign - text);
        while (length > 0 && text[length - 1] == ' ')
            length--;
        *column = matchColumn(schema, text, length);
        /* In "a = b" the value is "b", but in "a= b" it starts with the space. */
        if (*column >= 0)
            return sign + 1 + (text + length < sign ? strspn(sign + 1, " ") : 0);
    }
    return NULL;
}

Status findAssignment(const Schema *schema, const char *text, const char *form, int *column,
                      const char **rest)
{
    if (!strchr(text, '='))
        return failUsage("expected %s, not '%s'", form, text);
    *rest = matchAssignment(schema, text, column);
    return *rest ? STATUS_OK : failUnknownColumn(schema, text, strcspn(text, "="));
}

void appendNames(Buffer *out, const Schema *schema, const int *columns, int count)
{
    for (int i = 0; i < count; i++)
        appendFormat(out, "%s%s", i ? ", " : "", schema->attrNames[columns[i]]);
}

/* ---- Types ---- */

/* The first name of each type is the one that is shown. */
static const struct {
    const char *name;
    DataType type;
} typeNames[] = {
    {"int", DT_INT},     {"long", DT_LONG},    {"float", DT_FLOAT},   {"double", DT_DOUBLE},
    {"bool", DT_BOOL},   {"text", DT_STRING},  {"integer", DT_LONG},  {"bigint", DT_LONG},
    {"real", DT_DOUBLE}, {"boolean", DT_BOOL}, {"string", DT_STRING}, {"varchar", DT_STRING},
    {"bytes", DT_BYTES}, {"blob", DT_BYTES},
};

const char *typeName(DataType type)
{
    for (size_t i = 0; i < COUNT_OF(typeNames); i++)
        if (typeNames[i].type == DT_BASE_TYPE(type))
            return typeNames[i].name;
    return "?";
}

/* "(20)" or "[20]". */
static bool parseLength(const char *text, int *length)
{
    char *rest;
    const long number = strtol(text + 1, &rest, 10);
    if (rest == text + 1 || number < 0 || number > RM_MAX_RECORD_SIZE)
        return false;
    *length = (int)number;
    return strcmp(rest, *text == '(' ? ")" : "]") == 0;
}

Status parseType(const char *text, DataType *type, int *length)
{
    const size_t size = strcspn(text, "([");
    for (size_t i = 0; i < COUNT_OF(typeNames); i++) {
        *type = typeNames[i].type;
        *length = *type == DT_STRING;
        if (strlen(typeNames[i].name) == size && strncasecmp(typeNames[i].name, text, size) == 0 &&
            (!text[size] ||
             ((*type == DT_STRING || *type == DT_BYTES) && parseLength(text + size, length))))
            return STATUS_OK;
    }
    return failUsage(
        "'%s' is no type; the types are int, long, float, double, bool, text and bytes", text);
}

Status parseDefinition(const char *text, char **name, DataType *type, int *length)
{
    /* The type is the last word, after an equals sign, a colon or a space. */
    size_t typeStart = strlen(text);
    while (typeStart > 0 && !strchr("=: ", text[typeStart - 1]))
        typeStart--;
    size_t nameLength = typeStart;
    while (nameLength > 0 && strchr("=: ", text[nameLength - 1]))
        nameLength--;
    if (nameLength == 0)
        return failUsage("expected COL=TYPE, not '%s'", text);
    TRY(parseType(text + typeStart, type, length));
    *name = unquotedName(text, nameLength);
    return STATUS_OK;
}

/* ---- Values ---- */

bool parseInt(const char *text, size_t length, int *result)
{
    ValueView view;
    if (parseValueView(DT_INT, text, length, &view) != RC_OK)
        return false;
    *result = (int)view.v.integer;
    return true;
}

void appendBytesLiteral(Buffer *out, const ValueView *bytes)
{
    static const char hexDigits[] = "0123456789abcdef";
    appendText(out, "x'");
    for (size_t i = 0; i < bytes->length; i++) {
        const unsigned char byte = (unsigned char)bytes->v.chars[i];
        appendBytes(out, (char[]){hexDigits[byte / 16], hexDigits[byte % 16]}, 2);
    }
    appendChar(out, '\'');
}

bool parseBytesLiteral(const char *text, size_t length, Buffer *room, ValueView *bytes)
{
    if (length >= 3 && (*text | 0x20) == 'x' && text[1] == '\'' && text[length - 1] == '\'') {
        text += 2;
        length -= 3;
    }
    room->length = 0;
    for (size_t i = 0; i + 1 < length; i += 2) {
        const char pair[] = {text[i], text[i + 1], '\0'};
        if (!isxdigit((unsigned char)pair[0]) || !isxdigit((unsigned char)pair[1]))
            return false;
        appendChar(room, (char)strtol(pair, NULL, 16));
    }
    *bytes = (ValueView){DT_BYTES, .v.chars = bufferText(room), .length = room->length};
    return 2 * room->length == length;
}

static Status parseView(const Schema *schema, int column, const char *text, Buffer *room,
                        ValueView *value)
{
    const DataType type = schema->dataTypes[column];
    const char *name = schema->attrNames[column];
    if (*text == '\0') {
        *value = (ValueView){.dt = DT_NULL};
        return DT_IS_NULLABLE(type) ? STATUS_OK : fail("column %s cannot be NULL", name);
    }
    const size_t length = strcmp(text, "\"\"") == 0 ? 0 : strlen(text);
    if (DT_BASE_TYPE(type) == DT_BYTES)
        return parseBytesLiteral(text, length, room, value)
                   ? STATUS_OK
                   : fail("column %s takes bytes as pairs of hexadecimal digits, not '%s'", name,
                          text);
    const RC rc = parseValueView(type, text, length, value);
    if (rc == RC_OK)
        return STATUS_OK;
    if (strcasecmp(text, "null") == 0 && DT_IS_NULLABLE(type))
        return fail("for NULL in column %s give an empty value, not '%s'", name, text);
    return fail("'%s' %s the %s column %s", text,
                rc == RC_RM_OVERFLOW ? "is out of range for" : "does not fit", typeName(type),
                name);
}

Status parseColumnValue(const Schema *schema, int column, const char *text, Value **value)
{
    Buffer room = {0};
    ValueView view;
    Status status = parseView(schema, column, text, &room, &view);
    if (status == STATUS_OK)
        status = statusOf(viewToValue(&view, value));
    freeBuffer(&room);
    return status;
}

int keyPosition(const Schema *schema, int column)
{
    for (int i = 0; i < schema->keySize; i++)
        if (schema->keyAttrs[i] == column)
            return i;
    return -1;
}

void appendKey(Buffer *out, const Schema *schema, const ValueView *row)
{
    for (int i = 0; i < schema->keySize; i++) {
        ValueView value = row[schema->keyAttrs[i]];
        char buffer[VALUE_TEXT_SIZE];
        size_t length;
        const char *text = formatValueView(&value, buffer, &length);
        const size_t shown = clippedLength(text, length, MAX_SHOWN_BYTES);
        const char *quote = value.dt == DT_STRING ? "'" : "";
        appendFormat(out, "%s%s = %s", i ? ", " : "", schema->attrNames[schema->keyAttrs[i]],
                     quote);
        value.length = shown;
        if (value.dt == DT_BYTES)
            appendBytesLiteral(out, &value);
        else
            appendBytes(out, text, shown);
        appendFormat(out, "%s%s", shown < length ? "..." : "", quote);
    }
}

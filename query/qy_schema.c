#include "qy_schema.h"

#include "ex_letters.h"

RC qy_checkColumn(const QY_Query *query, const QY_Query *input, int column)
{
    const int count = qy_width(input);
    if (column < 0 || column >= count)
        return QY_REFUSE(query, "there is no column %d: the input has 0 to %d", column, count - 1);
    return RC_OK;
}

RC qy_addKey(const QY_Query *query, const QY_Query *input, qy_Order *order, QY_SortKey key)
{
    DB_TRY(qy_checkColumn(query, input, key.column));
    order->keys[order->count++] = key;
    return RC_OK;
}

static DataType widest(DataType type)
{
    return type == DT_INT ? DT_LONG : type == DT_FLOAT ? DT_DOUBLE : type;
}

RC qy_widerColumn(const QY_Query *query, qy_Column a, qy_Column b, qy_Column *wider)
{
    DataType type = DT_BASE_TYPE(a.type);
    if (widest(type) != widest(DT_BASE_TYPE(b.type)))
        return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                       "%s: column %s is %s, but %s is %s", query->opener, a.name,
                       getDataTypeName(a.type), b.name, getDataTypeName(b.type));
    if (type != DT_BASE_TYPE(b.type))
        type = widest(type);
    if (DT_IS_NULLABLE(a.type) || DT_IS_NULLABLE(b.type))
        type = DT_OR_NULL(type);
    const int longer = a.length > b.length ? a.length : b.length;
    *wider = (qy_Column){a.name, type, a.length && b.length ? longer : 0};
    return RC_OK;
}

/* The condition is tested on views, so its layout needs the columns' types but no offsets. */
RC qy_compileCondition(QY_Query *query, const Expr *condition, ex_Predicate **predicate)
{
    ex_Layout *layout =
        qy_allocate(&query->arena, sizeof *layout + (size_t)qy_width(query) * sizeof(ex_Attr));
    if (!layout)
        return RC_NO_MEMORY;
    layout->attrCount = qy_width(query);
    for (int i = 0; i < layout->attrCount; i++) {
        layout->attrs[i].type = qy_typeOf(query, i);
        layout->attrs[i].number = (uint16_t)i;
        layout->attrs[i].hasLength = ex_hasLength(qy_typeOf(query, i));
    }
    return ex_compilePredicate(layout, condition, predicate);
}

/* ---- Schemas ---- */

void qy_shareColumns(QY_Query *query)
{
    query->schema = query->inputs[0]->schema;
    query->widths = query->inputs[0]->widths;
    query->values = query->inputs[0]->values;
}

static RC makeRoomForColumns(QY_Query *query, int count)
{
    QY_ALLOCATE(query, query->schema, 1);
    Schema *schema = query->schema;
    schema->numAttr = count;
    QY_ALLOCATE(query, schema->attrNames, count);
    QY_ALLOCATE(query, schema->dataTypes, count);
    QY_ALLOCATE(query, schema->typeLength, count);
    QY_ALLOCATE(query, query->values, count);
    query->widths = schema->typeLength;
    return RC_OK;
}

RC qy_copyColumns(QY_Query *query, const Schema *schema, const ex_Layout *layout)
{
    const int count = schema->numAttr;
    DB_TRY(makeRoomForColumns(query, count));
    /* A layout has the names end to end. */
    const char *last = layout->names[count - 1];
    const size_t nameBytes = (size_t)(last - layout->names[0]) + strlen(last) + 1;
    char *names;
    QY_ALLOCATE(query, names, nameBytes);
    memcpy(names, layout->names[0], nameBytes);
    const Schema copy = *query->schema;
    for (int i = 0; i < count; i++) {
        copy.dataTypes[i] = schema->dataTypes[i];
        copy.typeLength[i] = schema->typeLength[i];
        copy.attrNames[i] = names + (layout->names[i] - layout->names[0]);
    }
    return RC_OK;
}

/*
 * One bit of 64, chosen by the first two letters. Equal names get the same bit, so most names never
 * have to be compared. In ASCII the low five bits of a letter do not depend on its case.
 */
static uint64_t signatureOf(const char *name)
{
    const unsigned first = (unsigned char)name[0];
    const unsigned second = first ? (unsigned char)name[1] : 0;
    return UINT64_C(1) << ((first | second) < 0x80 ? ((first & 31) * 5 + (second & 31)) % 64 : 0);
}

static int countNamed(char *const *names, int count, const char *name)
{
    const uint64_t signature = signatureOf(name);
    int found = 0;
    for (int i = 0; i < count; i++)
        found +=
            signatureOf(names[i]) == signature && ex_equalsAnyCase(name, strlen(name), names[i]);
    return found;
}

/* Renames column `at` if it clashes, given the names that all columns came with. */
static RC nameDistinctly(QY_Query *query, char *const *given, int at)
{
    char **chosen = query->schema->attrNames;
    int suffix = countNamed(given, at, given[at]);
    if (suffix == 0)
        return RC_OK;
    QY_ALLOCATE(query, chosen[at], strlen(given[at]) + 1 + VALUE_TEXT_SIZE);
    char *digits = stpcpy(stpcpy(chosen[at], given[at]), "_");
    do {
        const ValueView number = ex_integerView(DT_INT, ++suffix);
        (void)formatValueView(&number, digits, &(size_t){0});
    } while (countNamed(given, qy_width(query), chosen[at]) + countNamed(chosen, at, chosen[at]) >
             0);
    return RC_OK;
}

/* No schema declares more than a record can hold, so a wider result declares no widths at all. */
static RC keepWithinRecordSize(QY_Query *query)
{
    Schema *schema = query->schema;
    uint64_t most = 0;
    for (int i = 0; i < schema->numAttr; i++)
        most += (uint64_t)schema->typeLength[i] + sizeof(int64_t) + 1;
    if (most > RM_MAX_RECORD_SIZE && validateSchema(schema) != RC_OK)
        QY_ALLOCATE(query, schema->typeLength, schema->numAttr);
    return RC_OK;
}

RC qy_describeColumns(QY_Query *query, int count, qy_Describe *describe)
{
    if (count > RM_MAX_ATTRS)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "%s: the result is too wide: %d columns, not at most %d",
                       query->opener, count, RM_MAX_ATTRS);
    DB_TRY(makeRoomForColumns(query, count));
    char **given;
    QY_ALLOCATE(query, given, count);
    for (int i = 0; i < count; i++) {
        qy_Column column;
        DB_TRY(describe(query, i, &column));
        given[i] = column.name;
        query->schema->dataTypes[i] = column.type;
        query->schema->typeLength[i] = column.length;
    }
    uint64_t seen = 0;
    for (int i = 0; i < count; i++) {
        const uint64_t signature = signatureOf(given[i]);
        query->schema->attrNames[i] = given[i];
        if (seen & signature)
            DB_TRY(nameDistinctly(query, given, i));
        seen |= signature;
    }
    return keepWithinRecordSize(query);
}

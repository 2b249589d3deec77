/* Records in memory. The classic calls find an attribute in the schema, the others in a layout. */
#include "ex_layout.h"

#include "db_memory.h"

RC createRecord(Record **record, const Schema *schema)
{
    DB_REQUIRE(record);
    *record = NULL;
    const int size = getRecordSize(schema);
    if (size < 0) {
        DB_TRY(validateSchema(schema));
        return ex_refuseRecords();
    }
    Record *made = db_malloc(sizeof *made);
    char *data = made ? db_calloc((size_t)size, 1) : NULL;
    if (!data) {
        free(made);
        return RC_NO_MEMORY;
    }
    *made = (Record){.id = {-1, -1}, .data = data};
    *record = made;
    return RC_OK;
}

RC freeRecord(Record *record)
{
    if (record)
        free(record->data);
    free(record);
    return RC_OK;
}

RC ex_checkFits(const ex_Attr *attr, const char *name, const ValueView *view)
{
    if (view->dt == DT_NULL && !attr->nullMask)
        return DB_FAIL(RC_RM_NULL_NOT_ALLOWED, "attribute %s cannot be NULL", name);
    if (view->dt != DT_NULL && view->dt != attr->type)
        return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                       "attribute %s has the type %s, and the value %s", name,
                       getDataTypeName(attr->type), getDataTypeName(view->dt));
    if (ex_hasLength(view->dt) && view->length > attr->size)
        return DB_FAIL(RC_RM_STRING_TOO_LONG, "attribute %s holds %u bytes, and the string has %zu",
                       name, attr->size, view->length);
    return RC_OK;
}

static RC storeIfItFits(const ex_Attr *attr, const char *name, char *data, const ValueView *view)
{
    DB_TRY(ex_checkFits(attr, name, view));
    ex_writeRecord(attr, data, view);
    return RC_OK;
}

bool ex_fillRecord(const ex_Layout *layout, const ValueView *values, char *data)
{
    uint8_t *const bytes = (uint8_t *)data;
    const ex_Attr *const stop = layout->attrs + layout->attrCount;
    if (layout->shape.stringCount || layout->bitmapSize) /* one call for all padding and NULLs */
        memset(data, 0, layout->recordSize);
    const ValueView *value = values;
    for (const ex_Attr *attr = layout->attrs; attr < stop; attr++, value++) {
        if (DB_UNLIKELY(value->dt != attr->type)) {
            if (value->dt != DT_NULL || !attr->nullMask)
                return false;
            bytes[attr->nullOffset] |= attr->nullMask;
        } else if (value->dt == DT_INT) {
            db_store32(bytes + attr->offset, DB_LITTLE(32, (uint32_t)value->v.integer));
        } else if (value->dt == DT_STRING) {
            if (DB_UNLIKELY(value->length > attr->size))
                return false;
            db_putBytes(bytes + attr->offset, ex_stringBytes(value));
        } else {
            ex_storeRecordBits(attr, data, ex_bitsOfView(value));
        }
    }
    return true;
}

RC getAttr(const Record *record, const Schema *schema, int attrNum, Value **value)
{
    DB_REQUIRE(value);
    *value = NULL;
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    ex_Attr attr;
    DB_TRY(ex_locateAttr(schema, attrNum, &attr));
    const ValueView view = ex_readRecord(&attr, record->data);
    return viewToValue(&view, value);
}

RC setAttr(Record *record, const Schema *schema, int attrNum, const Value *value)
{
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    DB_REQUIRE(value);
    ex_Attr attr;
    ValueView view;
    DB_TRY(ex_locateAttr(schema, attrNum, &attr));
    DB_TRY(valueToView(value, &view));
    return storeIfItFits(&attr, schema->attrNames[attrNum], record->data, &view);
}

DB_INLINE RC readAttr(const ex_Attr *attr, const char *data, ValueView *view)
{
    ex_setView(view, ex_readRecord(attr, data));
    return RC_OK;
}

/* Measuring a string takes a call. With that kept apart, a number is read without a stack frame. */
static DB_NOINLINE RC readString(const ex_Attr *attr, const char *data, ValueView *view)
{
    return readAttr(attr, data, view);
}

RC getAttrView(const Record *record, const RecordLayout *layout, int attrNum, ValueView *view)
{
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    DB_REQUIRE(layout);
    DB_REQUIRE(view);
    DB_TRY(ex_checkAttrNum(attrNum, layout->attrCount));
    const ex_Attr *attr = &layout->attrs[attrNum];
    return attr->type == DT_STRING ? readString(attr, record->data, view)
                                   : readAttr(attr, record->data, view);
}

RC setAttrView(Record *record, const RecordLayout *layout, int attrNum, const ValueView *view)
{
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    DB_REQUIRE(layout);
    DB_REQUIRE(view);
    DB_TRY(ex_checkAttrNum(attrNum, layout->attrCount));
    DB_TRY(ex_checkView(view));
    return storeIfItFits(&layout->attrs[attrNum], layout->names[attrNum], record->data, view);
}

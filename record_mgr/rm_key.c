#include "rm_key.h"

#include "rm_index.h"

DB_INLINE void cutIfTooLong(const rm_Index *index, rm_Key *key)
{
    if (DB_UNLIKELY(key->bytes.size > index->maxKeyBytes)) {
        key->bytes.size = index->maxKeyBytes;
        key->tooLong = true;
    }
}

/* The key of an index that is not composite. A gap is absent, except from an index of gaps. */
DB_INLINE void setOnlyValue(const rm_Index *index, const ValueView *value, rm_Key *key)
{
    const bool isGap = !ex_isOrdered(value);
    key->hasGap |= isGap;
    if (DB_UNLIKELY(index->role == RM_ON_GAPS)) {
        const ValueView gap =
            ex_integerView(DT_INT, value->dt == DT_NULL ? RM_NULL_GAP : RM_NAN_GAP);
        key->bytes = ex_encodeView(&gap, key->buffer);
        key->absent = !isGap;
        return;
    }
    key->absent = isGap;
    if (!isGap)
        key->bytes = ex_encodeView(value, key->buffer);
    cutIfTooLong(index, key);
}

/* `type` is the column's, with DT_NULLABLE if it has that. */
DB_INLINE void appendPart(const rm_Index *index, DataType type, const ValueView *value, rm_Key *key)
{
    key->hasGap |= !ex_isOrdered(value);
    if (DB_UNLIKELY(key->tooLong))
        return;
    uint8_t number[8];
    db_Bytes bytes = {0};
    if (ex_hasLength(value->dt))
        bytes = (db_Bytes){ex_stringBytes(value).data, db_min(value->length, index->maxKeyBytes)};
    else if (value->dt != DT_NULL)
        bytes = ex_encodeView(value, number);
    else
        type = DT_NULL;
    key->bytes.size =
        (size_t)(ex_putPart(key->buffer + key->bytes.size, type, bytes) - key->buffer);
    cutIfTooLong(index, key);
}

void rm_appendValue(const rm_Table *table, const rm_Index *index, int part, const ValueView *value,
                    rm_Key *key)
{
    if (index->composite)
        appendPart(index, table->catalog.schema->dataTypes[index->columns.list[part]], value, key);
    else
        setOnlyValue(index, value, key);
}

/* One byte more than the longest key shows that the value is too long. */
static DB_NOINLINE RC appendStartOfLong(const rm_Table *table, const rm_Index *index, int part,
                                        const ValueView *apart, rm_Key *key)
{
    uint8_t start[BT_MAX_KEY_BYTES + 1];
    const ValueView value =
        ex_charsView(table->format.layout->attrs[index->columns.list[part]].type,
                     (const char *)start, db_min(apart->length, index->maxKeyBytes + 1));
    DB_TRY(tx_readStartOfLong(table->heap.file, rm_longValueOf(apart), start, value.length));
    rm_appendValue(table, index, part, &value, key);
    if (key->bytes.data == start)
        key->bytes.data = memcpy(key->buffer, start, key->bytes.size);
    return RC_OK;
}

static DB_NOINLINE RC appendAllParts(const rm_Table *table, const rm_Index *index,
                                     const ValueView *values, bool onlyIndexed, rm_Key *key)
{
    const DataType *types = table->catalog.schema->dataTypes;
    const rm_Columns columns = index->columns;
    for (int part = 0; part < columns.count; part++) {
        const ValueView *value = &values[onlyIndexed ? part : columns.list[part]];
        if (DB_UNLIKELY(rm_isApart(value)))
            DB_TRY(appendStartOfLong(table, index, part, value, key));
        else
            appendPart(index, types[columns.list[part]], value, key);
    }
    return RC_OK;
}

RC rm_keyOfValues(const rm_Table *table, const rm_Index *index, const ValueView *values,
                  bool onlyIndexed, rm_Key *key)
{
    rm_clearKey(key);
    if (index->composite)
        return appendAllParts(table, index, values, onlyIndexed, key);
    const ValueView *value = &values[onlyIndexed ? 0 : index->columns.list[0]];
    if (DB_UNLIKELY(rm_isApart(value)))
        return appendStartOfLong(table, index, 0, value, key);
    setOnlyValue(index, value, key);
    return RC_OK;
}

static RC notANumber(const rm_Table *table, const rm_Index *index)
{
    if (index->composite)
        return DB_FAIL(RC_INVALID_ARGUMENT, "no part of the key of %s can be NaN", table->name);
    return DB_FAIL(RC_INVALID_ARGUMENT, "%s belongs to the key, and cannot be NaN",
                   table->format.layout->names[index->columns.list[0]]);
}

RC rm_checkKey(const rm_Table *table, const rm_Index *index, const rm_Key *key)
{
    const bool isKey = index->role == RM_ON_KEY;
    if (DB_UNLIKELY(key->hasGap && isKey))
        return notANumber(table, index);
    if (DB_UNLIKELY(key->tooLong && (isKey || index->unique)))
        return DB_FAIL(RC_IM_KEY_TOO_LONG,
                       "the %s is too long: %s has pages of %u bytes, which take keys up to %zu",
                       isKey ? "key" : "value of a unique index", table->name,
                       table->store->pageSize, index->maxKeyBytes);
    return RC_OK;
}

static RC refuseGap(const rm_Table *table, const rm_Index *index, const ValueView *key)
{
    for (int part = 0; part < index->columns.count; part++)
        if (key[part].dt == DT_NULL)
            return DB_FAIL(RC_RM_NULL_NOT_ALLOWED, "%s belongs to the key, and cannot be NULL",
                           table->format.layout->names[index->columns.list[part]]);
    return notANumber(table, index);
}

RC rm_findByKey(rm_Table *table, const ValueView *key, rm_Row *row)
{
    const rm_Index *index = &table->catalog.indexes[0];
    rm_Key encoded;
    RID rid;
    DB_TRY(rm_keyOfValues(table, index, key, true, &encoded));
    if (DB_UNLIKELY(encoded.hasGap))
        return refuseGap(table, index, key);
    if (DB_UNLIKELY(encoded.tooLong))
        return DB_FAIL_FAST(RC_IM_KEY_NOT_FOUND, "no record has so long a key");
    DB_TRY(bt_findRid(index->tree, encoded.bytes, &rid));
    return rm_readIndexedRow(table, index, rid, row);
}

RC rm_repeatedKey(const rm_Table *table, const rm_Index *index, db_Bytes key, const char *what)
{
    db_Text plain = {0};
    if (!index->composite) {
        const ValueView value =
            ex_viewOfKey(table->format.layout->attrs[index->columns.list[0]].type, key);
        ex_appendValue(&plain, &value);
    }
    char *text = index->composite ? ex_formatParts(key) : db_finishText(&plain);
    char *names = index->role == RM_ON_KEY ? NULL : rm_nameColumns(table, index->columns);
    if (names)
        db_setMessage("the value %.200s %s in %s, where %.200s is unique", text ? text : "?", what,
                      table->name, names);
    else
        db_setMessage("the key %.200s %s in %s", text ? text : "?", what, table->name);
    free(names);
    free(text);
    return RC_IM_KEY_ALREADY_EXISTS;
}

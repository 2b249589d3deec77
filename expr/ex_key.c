#include "ex_key.h"

#include "db_text.h"

static db_Bytes key32(uint8_t *buffer, uint32_t bits)
{
    db_storeBig32(buffer, bits);
    return (db_Bytes){buffer, 4};
}

static db_Bytes key64(uint8_t *buffer, uint64_t bits)
{
    db_storeBig64(buffer, bits);
    return (db_Bytes){buffer, 8};
}

RC ex_encodeKey(const Value *value, uint8_t buffer[8], db_Bytes *key)
{
    switch (value->dt) {
    case DT_INT:
        *key = key32(buffer, ex_orderInt(value->v.intV));
        return RC_OK;
    case DT_BOOL:
        *key = key32(buffer, ex_orderInt(*(const unsigned char *)&value->v != 0));
        return RC_OK;
    case DT_LONG:
        *key = key64(buffer, ex_orderLong(value->v.longV));
        return RC_OK;
    case DT_FLOAT:
        *key = key32(buffer, ex_orderFloat(value->v.floatV));
        return isnan(value->v.floatV) ? DB_FAIL(RC_INVALID_ARGUMENT, "a key cannot be NaN") : RC_OK;
    case DT_DOUBLE:
        *key = key64(buffer, ex_orderDouble(value->v.doubleV));
        return isnan(value->v.doubleV) ? DB_FAIL(RC_INVALID_ARGUMENT, "a key cannot be NaN")
                                       : RC_OK;
    case DT_STRING:
        if (!value->v.stringV)
            return DB_FAIL(RC_INVALID_ARGUMENT, "the key's string is a NULL pointer");
        *key = (db_Bytes){(const uint8_t *)value->v.stringV, strlen(value->v.stringV)};
        return RC_OK;
    case DT_NULL:
        return DB_FAIL(RC_RM_NULL_NOT_ALLOWED, "a key cannot be NULL");
    default:
        return DB_FAIL(RC_RM_UNKOWN_DATATYPE, "the key has the unknown type %d", (int)value->dt);
    }
}

static Value decodeNumber(DataType type, const uint8_t *key)
{
    Value value = {.dt = type};
    if (type == DT_INT) {
        value.v.intV = (int32_t)(db_loadBig32(key) ^ EX_SIGN32);
    } else if (type == DT_BOOL) {
        value.v.boolV = db_loadBig32(key) != EX_SIGN32;
    } else if (type == DT_LONG) {
        value.v.longV = (int64_t)(db_loadBig64(key) ^ EX_SIGN64);
    } else if (type == DT_FLOAT) {
        const uint32_t bits = key[0] & 0x80 ? db_loadBig32(key) ^ EX_SIGN32 : ~db_loadBig32(key);
        memcpy(&value.v.floatV, &bits, sizeof bits);
    } else {
        const uint64_t bits = key[0] & 0x80 ? db_loadBig64(key) ^ EX_SIGN64 : ~db_loadBig64(key);
        memcpy(&value.v.doubleV, &bits, sizeof bits);
    }
    return value;
}

RC ex_decodeKey(DataType type, db_Bytes key, Value **value)
{
    if (type == DT_STRING) {
        const char *chars = (const char *)key.data;
        const ValueView text = ex_stringView(chars, strnlen(chars, key.size));
        return viewToValue(&text, value);
    }
    const Value number = decodeNumber(type, key.data);
    *value = minidb_newValue(&number);
    return *value ? RC_OK : RC_NO_MEMORY;
}

uint8_t *ex_putPart(uint8_t *to, DataType type, db_Bytes key)
{
    *to++ = (uint8_t)type;
    memcpy(to, key.data, key.size);
    to += key.size;
    if (type == DT_STRING)
        *to++ = 0;
    return to;
}

/* Appends the first part, and returns its size. A number that is cut short is filled with zeros. */
static size_t appendPart(db_Text *text, db_Bytes key)
{
    const DataType type = (DataType)key.data[0];
    const size_t rest = key.size - 1;
    if (type == DT_STRING) {
        const size_t length = strnlen((const char *)key.data + 1, rest);
        db_append(text, (const char *)key.data + 1, length);
        return length + 2;
    }
    uint8_t bytes[8] = {0};
    memcpy(bytes, key.data + 1, db_min(rest, ex_keyWidth(type)));
    const Value number = decodeNumber(type, bytes);
    char *digits = serializeValue(&number);
    if (digits)
        db_append(text, digits, strlen(digits));
    text->failed |= !digits;
    free(digits);
    return 1 + ex_keyWidth(type);
}

char *ex_formatParts(db_Bytes key)
{
    db_Text text = {0};
    db_append(&text, "(", 1);
    for (size_t at = 0; at < key.size && key.data[at] <= DT_DOUBLE;) {
        db_append(&text, ",", at > 0);
        at += appendPart(&text, (db_Bytes){key.data + at, key.size - at});
    }
    db_append(&text, ")", 1);
    return db_finishText(&text);
}

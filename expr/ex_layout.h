/*
 * A layout says where each attribute of a schema lies, in a record and in a packed row (ex_row.h).
 * It is worked out once. This header also reads and writes the attributes of a record.
 */
#ifndef MINIDB_EX_LAYOUT_H
#define MINIDB_EX_LAYOUT_H

#include "ex_value.h"

typedef struct {
    DataType type;       /* without DT_NULLABLE */
    uint32_t offset;     /* in a record */
    uint32_t size;       /* in a record; for a string or bytes, the most that it holds */
    uint32_t nullOffset; /* of the byte with its null bit, in a record */
    uint16_t number;     /* in the schema */
    uint16_t place;      /* in a packed row: its offset or, for a string, which string it is */
    uint8_t nullMask;    /* its null bit; 0 if it is not nullable */
    bool hasLength;      /* it is a string or bytes, which a packed row treats alike */
} ex_Attr;

/* All that it takes to find the strings of a packed row (ex_row.h). */
typedef struct {
    uint32_t fixedSize; /* the null bitmap and the attributes that are not strings */
    uint32_t stringCount;
} ex_RowShape;

/* Made by ex_makeLayout or createRecordLayout, and freed by freeRecordLayout. It never changes. */
typedef struct RecordLayout {
    int attrCount;
    uint32_t recordSize; /* 0 if no Record can hold its attributes */
    uint32_t bitmapSize; /* 0 if no attribute is nullable */
    ex_RowShape shape;
    char **names;
    ex_Attr attrs[];
} ex_Layout;

/* As createRecordLayout, for any schema. */
RC ex_makeLayout(const Schema *schema, ex_Layout **layout);

/* The error for a call on a Record whose layout has a recordSize of 0. */
RC ex_refuseRecords(void);

/* Appends a row as serializeRecord writes it. `values` has a view for each attribute. */
void ex_appendRecord(db_Text *text, const ex_Layout *layout, RID id, const ValueView *values);

/* One attribute without a layout, by a walk through the schema. Leaves `place` unset. */
RC ex_locateAttr(const Schema *schema, int attrNum, ex_Attr *attr);

/* Refuses a value of another type, a NULL or a length that the attribute does not take. */
RC ex_checkFits(const ex_Attr *attr, const char *name, const ValueView *view);

/* Refuses an attribute number that is not below `attrCount`. */
static inline RC ex_checkAttrNum(int attrNum, int attrCount)
{
    if (attrNum < 0 || attrNum >= attrCount)
        return DB_FAIL(RC_INVALID_ARGUMENT, "there is no attribute %d: they go from 0 to %d",
                       attrNum, attrCount - 1);
    return RC_OK;
}

DB_INLINE bool ex_isNullInRecord(const ex_Attr *attr, const char *data)
{
    return attr->nullMask && ((uint8_t)data[attr->nullOffset] & attr->nullMask);
}

/* The bits of an attribute that is not a string, as a value. */
DB_INLINE ValueView ex_viewOfBits(DataType type, uint64_t bits)
{
    if (type == DT_INT)
        return ex_integerView(type, (int32_t)(uint32_t)bits);
    if (type == DT_FLOAT) {
        const uint32_t narrow = (uint32_t)bits;
        float real;
        memcpy(&real, &narrow, sizeof real);
        return ex_realView(type, real);
    }
    if (type == DT_DOUBLE) {
        double real;
        memcpy(&real, &bits, sizeof real);
        return ex_realView(type, real);
    }
    return ex_integerView(type, type == DT_BOOL ? bits != 0 : (int64_t)bits);
}

/* The reverse. Equal values give equal bits: there is one zero, and one NaN. NULL gives 0. */
DB_INLINE uint64_t ex_bitsOfView(const ValueView *view)
{
    if (!ex_isReal(view->dt))
        return view->dt == DT_NULL ? 0 : (uint64_t)view->v.integer;
    const double real = isnan(view->v.real) ? (double)NAN : view->v.real;
    if (view->dt == DT_FLOAT) {
        const float narrow = (float)real;
        uint32_t bits;
        memcpy(&bits, &narrow, sizeof bits);
        return narrow == 0 ? 0 : bits;
    }
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    return real == 0 ? 0 : bits;
}

/* Those bits in a record, where they have the machine's own byte order. */
DB_INLINE uint64_t ex_loadRecordBits(const ex_Attr *attr, const char *data)
{
    const uint8_t *from = (const uint8_t *)data + attr->offset;
    if (attr->size == 4)
        return DB_LITTLE(32, db_load32(from));
    return attr->size == 8 ? DB_LITTLE(64, db_load64(from)) : *from;
}

DB_INLINE void ex_storeRecordBits(const ex_Attr *attr, char *data, uint64_t bits)
{
    uint8_t *to = (uint8_t *)data + attr->offset;
    if (attr->size == 4)
        db_store32(to, DB_LITTLE(32, (uint32_t)bits));
    else if (attr->size == 8)
        db_store64(to, DB_LITTLE(64, bits));
    else
        *to = bits != 0;
}

/* A string points into `data`. */
DB_INLINE ValueView ex_readRecord(const ex_Attr *attr, const char *data)
{
    if (ex_isNullInRecord(attr, data))
        return ex_nullView();
    if (attr->type == DT_INT) /* the commonest type takes the shortest way */
        return ex_viewOfBits(DT_INT,
                             DB_LITTLE(32, db_load32((const uint8_t *)data + attr->offset)));
    if (attr->type == DT_STRING)
        return ex_stringView(data + attr->offset, strnlen(data + attr->offset, attr->size));
    return ex_viewOfBits(attr->type, ex_loadRecordBits(attr, data));
}

/* Checks nothing: the value has the attribute's type and fits, or is a NULL that it allows. */
DB_INLINE void ex_writeRecord(const ex_Attr *attr, char *data, const ValueView *view)
{
    const bool isNull = view->dt == DT_NULL;
    if (attr->type == DT_STRING) {
        const size_t length = isNull ? 0 : view->length;
        if (length)
            memmove(data + attr->offset, view->v.chars, length);
        memset(data + attr->offset + length, 0, attr->size - length);
    } else {
        ex_storeRecordBits(attr, data, ex_bitsOfView(view));
    }
    if (attr->nullMask) {
        uint8_t *flags = (uint8_t *)data + attr->nullOffset;
        *flags = (uint8_t)(isNull ? *flags | attr->nullMask : *flags & ~attr->nullMask);
    }
}

/* Writes a value to each attribute. False, with no message, if one does not fit its attribute. */
bool ex_fillRecord(const ex_Layout *layout, const ValueView *values, char *data);

#endif

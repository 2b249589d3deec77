/*
 * Values, schemas and records in memory. Nothing here touches a file or needs a manager, and a
 * schema or a layout may be shared between threads. Text never depends on the locale.
 */
#ifndef MINIDB_TABLES_H
#define MINIDB_TABLES_H

#include <stdint.h>
#include <string.h>

#include "dberror.h"
#include "dt.h"

DB_BEGIN_PUBLIC

/* The most attributes in a schema, bytes in a Record, and bytes in a value of no declared width. */
#define RM_MAX_ATTRS 2000
#define RM_MAX_RECORD_SIZE (1 << 20)
#define RM_MAX_VALUE_SIZE (1 << 26)

typedef enum DataType {
    DT_INT = 0, /* 32 bits */
    DT_STRING = 1,
    DT_FLOAT = 2,
    DT_BOOL = 3,
    DT_LONG = 4, /* 64 bits */
    DT_DOUBLE = 5,
    DT_NULL = 6,        /* the type of the value NULL; never that of an attribute */
    DT_BYTES = 7,       /* any bytes, zeros too */
    DT_NULLABLE = 0x100 /* a flag on an entry of Schema.dataTypes; never on a value */
} DataType;

/* DT_OR_NULL(DT_INT) is the type of an attribute that holds an int or NULL. */
#define DT_OR_NULL(type) ((DataType)((int)(type) | (int)DT_NULLABLE))
#define DT_BASE_TYPE(type) ((DataType)((int)(type) & ~(int)DT_NULLABLE))
#define DT_IS_NULLABLE(type) (((int)(type) & (int)DT_NULLABLE) != 0)

/* A DT_BYTES value: one block, in which `bytes` has `length` elements. viewToValue makes one. */
typedef struct DB_ByteString {
    size_t length;
    char bytes[1];
} DB_ByteString;

/* A heap value and its string, or its bytes, are two malloc blocks. */
typedef struct Value {
    DataType dt;
    union v {
        int intV;
        char *stringV;
        float floatV;
        bool boolV;
        int64_t longV;
        double doubleV;
        DB_ByteString *bytesV;
    } v;
} Value;

typedef struct RID {
    int page;
    int slot;
} RID;

/*
 * `data` is the attributes end to end, without padding: 4 bytes for an int or a float, 8 for a long
 * or a double, 1 for a bool, and a string zero-filled to its typeLength, without a terminator. If
 * any attribute is nullable, (numAttr + 7) / 8 bytes follow, in which bit i % 8 of byte i / 8 says
 * that attribute i is NULL; its own bytes are then zeros. Equal values are stored as equal bytes,
 * so -0.0 becomes 0.0. A string ends at its first zero byte: what follows that is not stored.
 */
typedef struct Record {
    RID id;
    char *data;
} Record;

/*
 * It may be filled by hand. typeLength counts only for strings and bytes. It is the most that they
 * hold, or 0 for no declared width: up to RM_MAX_VALUE_SIZE. keyAttrs may be NULL if keySize is 0.
 * A key attribute is not nullable.
 *
 * A Record cannot hold bytes, or a string of no declared width. Calls on records refuse such a
 * schema with RC_INVALID_ARGUMENT; those of table_rows.h take it.
 */
typedef struct Schema {
    int numAttr;
    char **attrNames;
    DataType *dataTypes;
    int *typeLength;
    int *keyAttrs;
    int keySize;
} Schema;

typedef struct RM_TableData {
    char *name;
    Schema *schema;
    void *mgmtData;
} RM_TableData;

/* ---- Values ---- */

/* Sets `result` to a new number, bool or NULL, or to a NULL pointer if memory ran out. */
#define MAKE_VALUE(result, type, x)                                                                \
    do {                                                                                           \
        Value made_value_;                                                                         \
        memset(&made_value_, 0, sizeof made_value_);                                               \
        made_value_.dt = (DataType)(type);                                                         \
        if (made_value_.dt == DT_INT)                                                              \
            made_value_.v.intV = (int)(x);                                                         \
        else if (made_value_.dt == DT_FLOAT)                                                       \
            made_value_.v.floatV = (float)(x);                                                     \
        else if (made_value_.dt == DT_BOOL)                                                        \
            made_value_.v.boolV = (bool)(x);                                                       \
        else if (made_value_.dt == DT_LONG)                                                        \
            made_value_.v.longV = (int64_t)(x);                                                    \
        else if (made_value_.dt == DT_DOUBLE)                                                      \
            made_value_.v.doubleV = (double)(x);                                                   \
        (result) = minidb_newValue(&made_value_);                                                  \
    } while (0)

/* The same with a copy of `text`. */
#define MAKE_STRING_VALUE(result, text) ((void)((result) = minidb_newString(text)))

#define MAKE_NULL_VALUE(result) MAKE_VALUE(result, DT_NULL, 0)

/* Fills *to with a deep copy of *from. If memory runs out, *to is a DT_NULL. */
#define CPVAL(to, from) ((void)minidb_copyValue(to, from))

/* What the macros above expand to. */
Value *minidb_newValue(const Value *model);
Value *minidb_newString(const char *text);
RC minidb_copyValue(Value *to, const Value *from);

/* Frees a heap value and its string. A NULL pointer is ignored. */
void freeVal(Value *value);

/*
 * A new value from a letter and its text: i10, f5.3, sHello, bt, bfalse, l9007199254740993, d0.1,
 * or n for NULL. A NULL pointer, with the message set, if the text is none of these.
 */
Value *stringToValue(const char *text);

/* The name without DT_, as in "INT", or "?" for an unknown type. Ignores DT_NULLABLE. */
const char *getDataTypeName(DataType type);

/* ---- Schemas ---- */

/* Copies its arguments. NULL, with the message set, if the schema is invalid or memory ran out. */
Schema *createSchema(int numAttr, char **attrNames, const DataType *dataTypes,
                     const int *typeLength, int keySize, const int *keys);
Schema *duplicateSchema(const Schema *schema);

/* Frees a schema that one of the two calls above made. NULL is ignored. */
RC freeSchema(Schema *schema);

/*
 * RC_RM_UNKOWN_DATATYPE; RC_LIMIT_EXCEEDED beyond RM_MAX_ATTRS or RM_MAX_RECORD_SIZE;
 * RC_RM_NULL_NOT_ALLOWED for a nullable key attribute; RC_INVALID_ARGUMENT for all else. Any call
 * that takes a schema may return these.
 */
RC validateSchema(const Schema *schema);

/* The size of a record's data, and where an attribute starts in it. -1 for bad arguments. */
int getRecordSize(const Schema *schema);
int getSchemaAttrOffset(const Schema *schema, int attrNum);

/* The first attribute of exactly this name, else the first in another letter case, else -1. */
int findSchemaAttr(const Schema *schema, const char *name);

/* ---- Records ---- */

/* A new record of zeros and empty strings, with the id -1.-1. It and its data are two blocks. */
RC createRecord(Record **record, const Schema *schema);
/* NULL is ignored. */
RC freeRecord(Record *record);

/* Sets *value to a new value, which is a DT_NULL if the attribute is NULL. */
RC getAttr(const Record *record, const Schema *schema, int attrNum, Value **value);

/*
 * Copies the value, which stays the caller's. RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
 * RC_RM_STRING_TOO_LONG and RC_RM_NULL_NOT_ALLOWED leave the record as it was.
 */
RC setAttr(Record *record, const Schema *schema, int attrNum, const Value *value);

/* ---- The same in constant time and without allocation, for loops over many records ---- */

/* A value that owns nothing. */
typedef struct ValueView {
    DataType dt;
    union {
        int64_t integer;   /* DT_INT, DT_LONG, and DT_BOOL as 0 or 1 */
        double real;       /* DT_FLOAT, DT_DOUBLE */
        const char *chars; /* DT_STRING, DT_BYTES: `length` bytes, which need no terminator */
    } v;
    size_t length;
} ValueView;

/* Where each attribute of a schema lies. It does not refer to the schema once it is made. */
typedef struct RecordLayout RecordLayout;

RC createRecordLayout(RecordLayout **layout, const Schema *schema);
/* NULL is ignored. */
void freeRecordLayout(RecordLayout *layout);

/* As getAttr. A string points into the record. */
RC getAttrView(const Record *record, const RecordLayout *layout, int attrNum, ValueView *view);

/* As setAttr. Also RC_RM_OVERFLOW beyond the type's range, RC_INVALID_ARGUMENT for a zero byte. */
RC setAttrView(Record *record, const RecordLayout *layout, int attrNum, const ValueView *view);

/*
 * Reads all `length` bytes as a value of `type`, ignoring DT_NULLABLE. No spaces are skipped.
 *
 *   DT_INT, DT_LONG      digits with an optional sign
 *   DT_FLOAT, DT_DOUBLE  -1.5, .5, 2e-3, inf, infinity or nan, rounded to the nearest
 *   DT_BOOL              true, t, 1, false, f or 0; words are taken in any letter case
 *   DT_STRING, DT_BYTES  anything; the view points at `text`
 *
 * RC_RM_SYNTAX_ERROR; RC_RM_OVERFLOW if the number is too large, or so small that it would be 0.
 */
RC parseValueView(DataType type, const char *text, size_t length, ValueView *view);

/*
 * Returns the text that parseValueView reads back as exactly this value, and its length. A float or
 * double gets the shortest: 0.1, 3, 1e+21. NULL is "NULL". Strings and bytes stay as they are; all
 * else is written, with a terminator, to `buffer`. A NULL pointer for bad arguments.
 */
#define VALUE_TEXT_SIZE 32
const char *formatValueView(const ValueView *view, char buffer[VALUE_TEXT_SIZE], size_t *length);

/* Between the two forms. The view of a string points into the value; *value is new. */
RC valueToView(const Value *value, ValueView *view);
RC viewToValue(const ValueView *view, Value **value);

/* ---- Text. Each result is malloc'd, or NULL with the message set. ---- */

/* 10, 5.300000, Hello, true, x'00ff', NULL. A double is as formatValueView gives it. */
char *serializeValue(const Value *value);
/* a:1 */
char *serializeAttr(const Record *record, const Schema *schema, int attrNum);
/* [1-0] (a:1,b:abcd) */
char *serializeRecord(const Record *record, const Schema *schema);
/* Schema with <2> attributes (a: INT, b: STRING[4] NULL) with keys: (a) */
char *serializeSchema(const Schema *schema);
/* "TABLE <r> with <9> tuples:", a newline and the schema. */
char *serializeTableInfo(RM_TableData *rel);
/* The attributes' names, then a record a line. */
char *serializeTableContent(RM_TableData *rel);

DB_END_PUBLIC

#endif

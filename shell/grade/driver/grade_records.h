/*
 * Helpers for calls on tables. The engine chooses the RIDs, so a row is known by its attribute a.
 */
#ifndef MINIDB_GRADE_RECORDS_H
#define MINIDB_GRADE_RECORDS_H

#include "grade_expr.h"

#include "record_mgr.h"

/* A row that is inserted singly has a < FEW_ROWS. Those of insertMany start at FEW_ROWS. */
enum { FEW_ROWS = 100, MANY_ROWS = 10000, ROWS_LISTED = 12, ROW_TEXT_BYTES = 96 };

SOMETIMES_UNUSED static RM_TableData table1, table2;
static Schema *schemaInUse;
static Record *record1;

static struct {
    int mixed; /* which schema is in use */
    RID rids[FEW_ROWS + MANY_ROWS];
    int many;    /* rows that insertMany made */
    int thinned; /* deleteMany has run */
} tableNotes;

/* ---- Schemas ---- */

static inline Schema *schemaOf(int count, const DataType *types, const int *lengths)
{
    char *names[] = {lastingCopy("a", 2), lastingCopy("b", 2), lastingCopy("c", 2),
                     lastingCopy("d", 2)};
    const int key = 0;
    return schemaInUse = createSchema(count, lastingCopy(names, sizeof names),
                                      lastingCopy(types, (size_t)count * sizeof *types),
                                      lastingCopy(lengths, (size_t)count * sizeof *lengths), 1,
                                      lastingCopy(&key, sizeof key));
}

/* (a INT, b STRING[4], c INT), as in the course's tests. */
static inline Schema *intStringInt(void)
{
    return schemaOf(3, (DataType[]){DT_INT, DT_STRING, DT_INT}, (int[]){0, 4, 0});
}

/* (a INT, b FLOAT, c STRING[4], d BOOL) */
static inline Schema *intFloatStringBool(void)
{
    tableNotes.mixed = 1;
    return schemaOf(4, (DataType[]){DT_INT, DT_FLOAT, DT_STRING, DT_BOOL}, (int[]){0, 0, 4, 0});
}

static inline const char *saySchema(const Schema *given)
{
    if (!given || given->numAttr < 1 || given->numAttr > 9)
        return given ? sayAnew("%d attributes", given->numAttr) : "NULL";
    answerText[0] = '\0';
    for (int i = 0; i < given->numAttr; i++) {
        sayMore("%s\"%.20s\" %s", i ? ", " : "", given->attrNames[i],
                typeName(given->dataTypes[i]));
        if (given->dataTypes[i] == DT_STRING)
            sayMore("[%d]", given->typeLength[i]);
    }
    return answerText;
}

static inline const char *sayStarted(RC rc)
{
    recallNotes(&tableNotes, sizeof tableNotes);
    return sayCode(rc);
}

static inline const char *sayStopped(RC rc)
{
    keepNotes(&tableNotes, sizeof tableNotes);
    return sayCode(rc);
}

/* ---- Rows. Each helper leaves the record that it makes in record1. ---- */

static inline Record *blankRecord(void)
{
    if (!schemaInUse)
        schemaInUse = tableNotes.mixed ? intFloatStringBool() : intStringInt();
    createRecord(&record1, schemaInUse);
    return record1;
}

static inline Record *recordOf(int count, Value **values)
{
    blankRecord();
    for (int i = 0; i < count; i++)
        setAttr(record1, schemaInUse, i, values[i]);
    return record1;
}

static inline Record *aRow(int a, const char *b, int c)
{
    return recordOf(3, (Value *[]){anInt(a), aString(b), anInt(c)});
}

static inline Record *aMixedRow(int a, double b, const char *c, int d)
{
    return recordOf(4, (Value *[]){anInt(a), aFloat(b), aString(c), aBool(d)});
}

static inline RID ridOfRow(int a)
{
    return tableNotes.rids[a];
}

static inline Record *withRid(RID id, Record *changed)
{
    changed->id = id;
    return changed;
}

static inline const char *sayInserted(RC rc, int a)
{
    tableNotes.rids[a] = record1->id;
    return sayCode(rc);
}

static inline const char *sayRow(RC rc)
{
    if (rc != RC_OK)
        return sayCode(rc);
    answerText[0] = '\0';
    for (int i = 0; i < (tableNotes.mixed ? 4 : 3); i++) {
        valueGiven = NULL;
        getAttr(record1, schemaInUse, i, &valueGiven);
        sayMore("%s", i == 0 ? "(" : ", ");
        sayMoreValue(valueGiven);
    }
    return sayMore(")");
}

/* ---- Scans. The order of their rows is free. ---- */

static inline Expr *whereEqual(int attribute, Value *given)
{
    return binaryOf(constantOf(given), OP_COMP_EQUAL, attributeAt(attribute));
}

static inline Expr *whereSmaller(int attribute, Value *given)
{
    return binaryOf(attributeAt(attribute), OP_COMP_SMALLER, constantOf(given));
}

typedef struct {
    RM_ScanHandle handle;
    RC rc;
    int count;
    unsigned checksum;
    char listed[ROWS_LISTED][ROW_TEXT_BYTES];
} RowScan;

static inline void beginRowScan(RowScan *rows, RM_TableData *scanned, Expr *condition)
{
    memset(rows, 0, sizeof *rows);
    rows->rc = startScan(scanned, &rows->handle, condition);
}

/* Gives 0 once the scan has ended, or has given more rows than the table can have. */
static inline int takeRow(RowScan *rows)
{
    gradeNextCall();
    if (rows->rc != RC_OK || rows->count > FEW_ROWS + tableNotes.many)
        return 0;
    if ((rows->rc = next(&rows->handle, blankRecord())) != RC_OK)
        return 0;
    unsigned hash = 0;
    for (const char *text = sayRow(RC_OK); *text; text++)
        hash = (hash ^ (unsigned char)*text) * 16777619U;
    rows->checksum += hash;
    if (rows->count < ROWS_LISTED)
        snprintf(rows->listed[rows->count], ROW_TEXT_BYTES, "%.*s", ROW_TEXT_BYTES - 1, answerText);
    rows->count++;
    return 1;
}

static inline int compareRowTexts(const void *one, const void *other)
{
    return strcmp(one, other);
}

static inline const char *sayMoreRows(RowScan *rows)
{
    if (rows->count == 0 || rows->count > ROWS_LISTED) {
        sayMore(rows->count ? "%d rows with checksum %08x" : "%d rows", rows->count,
                rows->checksum);
    } else {
        qsort(rows->listed, (size_t)rows->count, ROW_TEXT_BYTES, compareRowTexts);
        for (int i = 0; i < rows->count; i++)
            sayMore("%s%s", i ? " " : "", rows->listed[i]);
    }
    if (rows->rc != RC_RM_NO_MORE_TUPLES)
        return sayMore(", and then %s", rows->rc == RC_OK ? "still more" : codeName(rows->rc));
    const RC rc = closeScan(&rows->handle);
    return rc == RC_OK ? answerText : sayMore(", and %s from closeScan", codeName(rc));
}

/* startScan, next until it ends, and closeScan. */
static inline const char *scanRows(RM_TableData *scanned, Expr *condition)
{
    RowScan rows;
    beginRowScan(&rows, scanned, condition);
    if (rows.rc != RC_OK)
        return sayAnew("%s from startScan", codeName(rows.rc));
    while (takeRow(&rows))
        continue;
    answerText[0] = '\0';
    return sayMoreRows(&rows);
}

/* Two scans that take turns. */
static inline const char *scanRowsTwice(RM_TableData *scanned, Expr *one, Expr *other)
{
    RowScan rows[2];
    beginRowScan(&rows[0], scanned, one);
    beginRowScan(&rows[1], scanned, other);
    while (takeRow(&rows[0]) + takeRow(&rows[1]) > 0)
        continue;
    sayAnew("first: ");
    sayMoreRows(&rows[0]);
    sayMore("; second: ");
    return sayMoreRows(&rows[1]);
}

/* ---- Many rows in one step ---- */

static inline Record *oneOfMany(int a)
{
    char word[GRADE_WORD_BYTES];
    return aRow(a, gradeWord(a % GRADE_LONG_WORDS, word), a % 7);
}

static inline const char *insertMany(RM_TableData *filled, int count)
{
    tableNotes.many = count;
    for (int a = FEW_ROWS; a < FEW_ROWS + count; a++) {
        gradeNextCall();
        const RC rc = insertRecord(filled, oneOfMany(a));
        tableNotes.rids[a] = record1->id;
        if (rc != RC_OK)
            return sayAnew("%s from insertRecord, for a = %d", codeName(rc), a);
    }
    return "RC_OK each time";
}

/* Deletes two rows of every three. */
static inline const char *deleteMany(RM_TableData *filled)
{
    tableNotes.thinned = 1;
    for (int a = FEW_ROWS; a < FEW_ROWS + tableNotes.many; a++) {
        gradeNextCall();
        const RC rc = a % 3 == 0 ? RC_OK : deleteRecord(filled, ridOfRow(a));
        if (rc != RC_OK)
            return sayAnew("%s from deleteRecord, for a = %d", codeName(rc), a);
    }
    return "RC_OK each time";
}

static inline const char *getMany(RM_TableData *filled)
{
    for (int a = FEW_ROWS; a < FEW_ROWS + tableNotes.many; a++) {
        if (tableNotes.thinned && a % 3 != 0)
            continue;
        char stored[ROW_TEXT_BYTES], found[ROW_TEXT_BYTES];
        gradeNextCall();
        oneOfMany(a);
        snprintf(stored, sizeof stored, "%.*s", ROW_TEXT_BYTES - 1, sayRow(RC_OK));
        snprintf(found, sizeof found, "%.*s", ROW_TEXT_BYTES - 1,
                 sayRow(getRecord(filled, ridOfRow(a), blankRecord())));
        if (strcmp(stored, found) != 0)
            return sayAnew("%s from getRecord, for the row %s", found, stored);
    }
    return "every row as it was inserted";
}

#endif

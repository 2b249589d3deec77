/*
 * Tables, trees and databases behind one interface, so that each fault test is written once.
 *
 * A subject holds some of KEYS keys, each at a version. All the bytes of an entry follow from those
 * two numbers, so a small State tells exactly what a subject must hold.
 */
#ifndef MINIDB_SUBJECT_H
#define MINIDB_SUBJECT_H

#include "btree_mgr.h"
#include "db_bytes.h"
#include "minidb.h"
#include "record_mgr.h"
#include "tx_store.h"

enum { KEYS = 80, WRONG_ANSWER = -1 /* a code, for a call that succeeded with the wrong result */ };

/* The attributes of a table. The first is its key. */
enum { ID_ATTR, NAME_ATTR, VERSION_ATTR, TEXT_ATTR, ATTRS };

typedef struct {
    bool exists;
    bool indexed[ATTRS];
    uint8_t versions[KEYS]; /* 0 for a key that is not there */
} State;

typedef struct Subject Subject;

typedef struct {
    const Subject *subject;
    RM_TableData table;
    BTreeHandle *tree;
    /* A database spreads its keys over the two above and this one. */
    RM_TableData second;
    DB_Database *db;
    bool writes;
} Handle;

typedef struct {
    RC (*create)(const Subject *subject, const char *name);
    RC (*open)(Handle *handle, const char *name, const DB_Options *options);
    RC (*close)(Handle *handle);
    RC (*destroy)(const char *name);
    RC (*commit)(Handle *handle);
    RC (*rollback)(Handle *handle);
    RC (*verify)(Handle *handle);
    RC (*compact)(Handle *handle);
    RC (*backup)(Handle *handle, const char *name);
    /* These are NULL where there is no such thing. */
    RC (*rebuild)(const char *name, const DB_Options *options);
    /* Creates, fills, drops and renames, and ends with the same keys. */
    RC (*remake)(Handle *handle);
    RC (*toggleIndex)(Handle *handle, int attr, bool indexed);
    /* `lost` is the sum of all that the report counts as lost. */
    RC(*salvage)
    (const Subject *subject, const char *name, const char *newName, int64_t *saved, int64_t *lost);
    /* Takes a key from one version to another, in one change. See canUpdate. */
    RC (*change)(Handle *handle, int key, uint8_t from, uint8_t to);
    RC (*find)(Handle *handle, int key, uint8_t *version);
    /* Adds every entry to a state that has none. */
    RC (*scan)(Handle *handle, State *state);
    tx_Store *(*store)(const Handle *handle);
} SubjectCalls;

struct Subject {
    const char *name;
    const SubjectCalls *calls;
    BT_Options shape; /* a table takes only the page size */
};

extern const SubjectCalls tableCalls;
extern const SubjectCalls rowsCalls;
extern const SubjectCalls treeCalls;
extern const SubjectCalls databaseCalls;

enum { TABLE, FIXED_TREE, SLOTTED_TREE, DUPLICATES_TREE, DATABASE, ROWS_TABLE, SMALL_SUBJECTS };
enum { WIDE_TABLE = SMALL_SUBJECTS, WIDE_TREE, SUBJECTS }; /* these have large pages */
enum { BYTES_TREE = SUBJECTS };                            /* only for forgeries */
extern const Subject subjects[SUBJECTS + 1];

static inline bool isTable(const Subject *subject)
{
    return subject->calls == &tableCalls || subject->calls == &rowsCalls;
}

static inline bool isTree(const Subject *subject)
{
    return subject->calls == &treeCalls;
}

/* Whether a key can go from one version to another without being removed in between. */
bool canUpdate(const Subject *subject);

bool isOpen(const Handle *handle);
bool sameState(const State *a, const State *b);
RC readState(Handle *handle, State *state);
/* Opens, verifies, reads and closes. A name that is not there has a state too. */
RC readStateOf(const Subject *subject, const char *name, bool readOnly, State *state);

/* ---- For the three kinds ---- */

/* Writes an entry's text of at most `most` letters, and returns its length. */
size_t textOf(int key, uint8_t version, size_t most, char *text);
/* WRONG_ANSWER unless the entry is sound and is the first with its key. */
RC noteEntry(State *state, int key, int version, bool sound);

/* A table's schema, which is valid until the next call. */
const Schema *schemaOf(const Subject *subject);
/* A database's connection alone, and then a transaction with its tables and tree open. */
RC openConnection(Handle *handle, const char *name, const DB_Options *options);
RC beginWithParts(Handle *handle, bool writes);
void closeParts(Handle *handle);
RC createAndOpen(Handle *handle, const char *name, const DB_Options *options);

#endif

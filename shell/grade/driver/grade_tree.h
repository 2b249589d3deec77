/* Helpers for calls on B+-trees. */
#ifndef MINIDB_GRADE_TREE_H
#define MINIDB_GRADE_TREE_H

#include "grade_values.h"

#include "btree_mgr.h"

/* The answer of a printTree that gives no text. */
#define NO_TREE_TEXT "no text"

#define NO_TYPE ((DataType)99)

/* scanEntries stops after ENTRIES_SCANNED entries, which is more than a case puts in a tree. */
enum { MANY_KEYS = 100000, ENTRIES_SCANNED = 80, SLOTS_A_PAGE = 100 };

SOMETIMES_UNUSED static BTreeHandle *tree1, *tree2;
static RID ridGiven = {-1, -1};
static int countGiven = -1;
static DataType typeGiven = NO_TYPE;

static struct {
    int many;    /* keys that insertManyKeys made */
    int thinned; /* deleteManyKeys has run */
} treeNotes;

static inline RID aRid(int pageNumber, int slotNumber)
{
    RID made;
    memset(&made, 0, sizeof made);
    made.page = pageNumber;
    made.slot = slotNumber;
    return made;
}

/* Each of these three spoils the result that it has read, so that the next call must set it. */
static inline const char *sayRid(RC rc)
{
    sayAnew("RID %d.%d", ridGiven.page, ridGiven.slot);
    ridGiven = aRid(-1, -1);
    return rc == RC_OK ? answerText : sayCode(rc);
}

static inline const char *sayCount(RC rc)
{
    sayNumber(countGiven);
    countGiven = -1;
    return rc == RC_OK ? answerText : sayCode(rc);
}

static inline const char *sayType(RC rc)
{
    const char *name = typeName(typeGiven);
    typeGiven = NO_TYPE;
    return rc == RC_OK ? name : sayCode(rc);
}

static inline const char *sayStarted(RC rc)
{
    recallNotes(&treeNotes, sizeof treeNotes);
    return sayCode(rc);
}

static inline const char *sayStopped(RC rc)
{
    keepNotes(&treeNotes, sizeof treeNotes);
    return sayCode(rc);
}

static inline const char *endTreeScan(BT_ScanHandle *entries, RC last)
{
    if (last != RC_IM_NO_MORE_ENTRIES)
        return sayMore(", and then %s", last == RC_OK ? "still more" : codeName(last));
    const RC rc = closeTreeScan(entries);
    return rc == RC_OK ? answerText : sayMore(", and %s from closeTreeScan", codeName(rc));
}

/* openTreeScan, nextEntry until it ends, and closeTreeScan. An empty tree may refuse the scan. */
static inline const char *scanEntries(BTreeHandle *scanned)
{
    BT_ScanHandle *entries = NULL;
    RC rc = openTreeScan(scanned, &entries);
    if (rc != RC_OK)
        return sayAnew("no entries%c(%s from openTreeScan)", GRADE_REMARK, codeName(rc));
    int count = 0;
    sayAnew("no entries");
    for (; count < ENTRIES_SCANNED && (rc = nextEntry(entries, &ridGiven)) == RC_OK; count++) {
        if (count == 0)
            sayAnew("RIDs");
        sayMore(" %d.%d", ridGiven.page, ridGiven.slot);
    }
    return endTreeScan(entries, rc);
}

/* ---- printTree ---- */

/* Adds the text without its spaces and blank lines. */
static inline const char *sayMoreTree(const char *text)
{
    const size_t start = strlen(answerText);
    size_t length = start;
    for (; text && *text && length + 1 < sizeof answerText; text++) {
        const int blank = *text == '\n' && (length == start || answerText[length - 1] == '\n');
        if (!blank && !strchr(" \t\r", *text))
            answerText[length++] = *text;
    }
    answerText[length - (length > start && answerText[length - 1] == '\n')] = '\0';
    return length > start ? answerText : NO_TREE_TEXT;
}

static inline const char *sayTree(const char *text)
{
    answerText[0] = '\0';
    return sayMoreTree(text);
}

/* The keys of each leaf, with the whole text as a remark. In a leaf, a key follows a RID. */
static inline const char *sayLeaves(const char *text)
{
    sayAnew("leaves");
    for (const char *at = text; at && (at = strchr(at, '[')) != NULL;) {
        const char *end = at + strcspn(at, "]");
        if (memchr(at, '.', (size_t)(end - at)) || !memchr(at, ',', (size_t)(end - at))) {
            const char *gap = "";
            sayMore(" [");
            for (; (at = strchr(at + 1, '.')) != NULL && at < end; gap = ",")
                sayMore("%s%ld", gap, strtol(at + strcspn(at, ",]") + 1, NULL, 10));
            sayMore("]");
        }
        at = end;
    }
    sayMore("%c\n", GRADE_REMARK);
    return sayMoreTree(text);
}

/* ---- Many keys in one step. The RID tells which of them an entry is. ---- */

/* Scrambles the number into 30 bits. Different numbers give different keys. */
static inline int keyNumbered(int number)
{
    const unsigned mask = (1U << 30) - 1;
    unsigned bits = ((unsigned)number + 1) * 747796405U & mask;
    bits = (bits ^ bits >> 15) * 277803737U & mask;
    return (int)(bits ^ bits >> 13);
}

static inline int isKept(int number)
{
    return number >= 0 && number < treeNotes.many && (!treeNotes.thinned || number % 3 == 0);
}

static inline int numberOfRid(RID given)
{
    const int sound =
        given.page >= 1 && given.page <= MANY_KEYS && given.slot >= 0 && given.slot < SLOTS_A_PAGE;
    return sound ? (given.page - 1) * SLOTS_A_PAGE + given.slot : -1;
}

static inline const char *sayForKey(const char *answer, const char *call, int number)
{
    return sayAnew("%s from %s, for key number %d, which is %d", answer, call, number + 1,
                   keyNumbered(number));
}

static inline const char *insertManyKeys(BTreeHandle *filled, int count)
{
    treeNotes.many = count;
    for (int i = 0; i < count; i++) {
        gradeNextCall();
        const RID id = aRid(i / SLOTS_A_PAGE + 1, i % SLOTS_A_PAGE);
        const RC rc = insertKey(filled, anInt(keyNumbered(i)), id);
        if (rc != RC_OK)
            return sayForKey(codeName(rc), "insertKey", i);
    }
    return "RC_OK each time";
}

/* Deletes two keys of every three. */
static inline const char *deleteManyKeys(BTreeHandle *filled)
{
    treeNotes.thinned = 1;
    for (int i = 0; i < treeNotes.many; i++) {
        gradeNextCall();
        const RC rc = isKept(i) ? RC_OK : deleteKey(filled, anInt(keyNumbered(i)));
        if (rc != RC_OK)
            return sayForKey(codeName(rc), "deleteKey", i);
    }
    return "RC_OK each time";
}

static inline const char *findManyKeys(BTreeHandle *filled)
{
    for (int i = 0; i < treeNotes.many; i++) {
        gradeNextCall();
        const RC rc = findKey(filled, anInt(keyNumbered(i)), &ridGiven);
        if (rc != (isKept(i) ? RC_OK : RC_IM_KEY_NOT_FOUND))
            return sayForKey(codeName(rc), "findKey", i);
        if (rc == RC_OK && numberOfRid(ridGiven) != i)
            return sayForKey("a wrong RID", "findKey", i);
    }
    return "each key's own RID, and none for a deleted key";
}

static inline const char *scanManyKeys(BTreeHandle *filled)
{
    BT_ScanHandle *entries = NULL;
    RC rc = openTreeScan(filled, &entries);
    if (rc != RC_OK)
        return sayAnew("%s from openTreeScan", codeName(rc));
    int count = 0;
    for (int last = -1; (rc = nextEntry(entries, &ridGiven)) == RC_OK; count++) {
        const int number = numberOfRid(ridGiven);
        if (!isKept(number) || keyNumbered(number) <= last)
            return sayAnew("%d entries in order, and then one that is %s", count,
                           isKept(number) ? "out of order" : "not in the tree");
        last = keyNumbered(number);
        gradeNextCall();
    }
    sayAnew("%d entries in order", count);
    return endTreeScan(entries, rc);
}

#endif

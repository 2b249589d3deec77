/*
 * Reads printTree's text, whichever program wrote it, into a picture, and names the invariants of a
 * B+-tree that it breaks. text_nodes.h has the steps of that work.
 */
#ifndef MINIDB_SHELL_TEXT_READER_H
#define MINIDB_SHELL_TEXT_READER_H

#include "picture.h"

/* The rules that the text itself does not tell. Zero is the default of every field. */
typedef struct {
    int n;           /* the most keys in a node; with 0, a node need only have a key */
    bool duplicates; /* keys may repeat */
    bool strings;    /* keys order as text, even if all of them look like numbers */
} TreeRules;

typedef enum {
    FAULT_NOTATION,   /* a line is not of the form that printTree gives */
    FAULT_NUMBERING,  /* the nodes are not numbered depth first; the tree itself may be sound */
    FAULT_ONE_PARENT, /* a child is missing or shared, or a node is nobody's child */
    FAULT_KEY_ORDER,
    FAULT_SEPARATOR, /* a key is on the wrong side of a key above it */
    FAULT_BALANCE,
    FAULT_LEAF_CHAIN,
    FAULT_OVERFLOW,
    FAULT_UNDERFLOW
} FaultKind;

typedef struct {
    FaultKind kind;
    int line;      /* of the text, from 1 */
    char *message; /* safe to show: "key order: in (2), 17 comes before 13" */
} Fault;

enum { MOST_FAULTS_KEPT = 20 };

typedef struct {
    Fault kept[MOST_FAULTS_KEPT]; /* the first that were found */
    int count;                    /* of those kept */
    int64_t total;
} Faults;

/*
 * Takes any text, and prints nothing. Lines that hold no node are passed over. Broken nodes get
 * MARK_BROKEN. Returns false if there is nothing to draw, and a fault says why. Release the picture
 * and the faults in either case.
 */
bool readTreeText(const char *text, const TreeRules *rules, Picture *picture, Faults *faults);
void freeFaults(Faults *faults);

#endif

/* A file of printTree's text, given to a command in place of a tree. */
#ifndef MINIDB_SHELL_TEXT_FILE_H
#define MINIDB_SHELL_TEXT_FILE_H

#include "command.h"
#include "text_reader.h"

#define TREE_TEXT_OPTIONS                                                                          \
    {"n", "N", "for text: the most keys in a node, to check its fill", false},                     \
        {"duplicates", NULL, "for text: keys may repeat", false},                                  \
    {                                                                                              \
        "strings", NULL, "for text: keys that look like numbers order as text", false              \
    }

typedef struct {
    Buffer text;
    int64_t firstLine;
} TreeText;

/*
 * A program's log may hold many trees. A new one starts where the first node's number comes again.
 */
typedef struct {
    const char *name; /* for messages */
    TreeRules rules;
    TreeText *trees;
    int count;
} TreeTexts;

typedef Status TextWork(const Invocation *call, const TreeTexts *texts);
typedef Status FileWork(const Invocation *call);

/* Calls onText if the first argument is "-" or a file of printTree's text, and else onFile. */
Status useTextOrFile(const Invocation *call, TextWork *onText, FileWork *onFile);

/* readTreeText, for one of the trees. */
bool readTreeAt(const TreeTexts *texts, int position, Picture *picture, Faults *faults);
/* Prints that tree's faults, and fails if there are any. */
Status reportFaults(const TreeTexts *texts, int position, const Faults *faults);

/*
 * minidb check on text. It stops at the first broken tree, since the later ones inherit the damage.
 */
Status checkTreeTexts(const Invocation *call, const TreeTexts *texts);

#endif

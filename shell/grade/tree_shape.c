#include "tree_shape.h"

#include "pictures/text_reader.h"

static const char entriesRule[] =
    "The leaves hold each key that was inserted and not deleted, in order, with its RID.";
static const char leafSplitRule[] =
    "Leaf split: a leaf splits when it would have more than n keys. The left one keeps the larger "
    "half, and the right one's smallest key is copied into the parent.";
static const char innerSplitRule[] =
    "Inner split: of the n + 1 keys the left node keeps n / 2, rounded up. The next one moves into "
    "the parent, and the rest go right.";
static const char underflowRule[] =
    "Leaf underflow: a leaf with fewer than (n + 1) / 2 keys, rounded down, borrows from its left "
    "sibling or else from its right one. Only if neither can spare a key does it merge, with the "
    "left one if there is one.";

/* The first respect in which two trees differ, from the gravest down. */
typedef enum {
    IN_NOTATION,
    IN_ENTRIES,
    IN_LEAVES,
    IN_BRANCHING,
    IN_SEPARATORS,
    IN_NOTHING
} Respect;

typedef struct {
    Buffer in[IN_NOTHING];
    int height;
} Summary;

static void summarizeFigure(const Figure *figure, Summary *summary)
{
    appendFormat(&summary->in[isLeaf(figure) ? IN_LEAVES : IN_BRANCHING], "%d ", figure->count);
    for (int i = 0; i < figure->count; i++)
        appendFormat(&summary->in[isLeaf(figure) ? IN_ENTRIES : IN_SEPARATORS], "%s %s ",
                     figure->keys[i].text, figure->keys[i].note ? figure->keys[i].note : "");
    for (int i = 0; figure->children && i <= figure->count; i++)
        if (figure->children[i])
            summarizeFigure(figure->children[i], summary);
}

/* An answer is either printTree's text, or has that text as its remark. */
static const char *treeTextIn(const char *answer)
{
    const char *remark = strchr(answer, GRADE_REMARK);
    return remark ? remark + 1 : answer;
}

static Summary summarize(const char *answer)
{
    Summary summary = {0};
    Picture picture;
    Faults faults;
    bool sound = readTreeText(treeTextIn(answer), &(TreeRules){0}, &picture, &faults);
    if (sound) {
        summarizeFigure(picture.root, &summary);
        summary.height = picture.info.height;
    }
    for (int i = 0; i < faults.count; i++) {
        const FaultKind kind = faults.kept[i].kind;
        sound = sound && kind != FAULT_NOTATION && kind != FAULT_NUMBERING &&
                kind != FAULT_ONE_PARENT && kind != FAULT_LEAF_CHAIN;
    }
    appendText(&summary.in[IN_NOTATION], sound ? "sound" : "broken");
    freePicture(&picture);
    freeFaults(&faults);
    return summary;
}

typedef struct {
    Respect respect;
    int height; /* of the expected tree */
} Difference;

static Difference differenceOf(const char *expected, const char *got)
{
    Summary right = summarize(expected);
    Summary given = summarize(got);
    Difference difference = {IN_NOTHING, right.height};
    for (int respect = IN_NOTHING - 1; respect >= 0; respect--) {
        if (strcmp(bufferText(&right.in[respect]), bufferText(&given.in[respect])) != 0)
            difference.respect = (Respect)respect;
        freeBuffer(&right.in[respect]);
        freeBuffer(&given.in[respect]);
    }
    return difference;
}

/* A difference of shape that breaks another rule than `blamed` is left to that rule's topic. */
static Agreement agreementOf(Respect respect, const char *broken, const char *blamed,
                             const char **rule)
{
    if (respect == IN_NOTHING)
        return SAME_ANSWER;
    if (respect == IN_ENTRIES)
        *rule = entriesRule;
    if (respect <= IN_ENTRIES)
        return WRONG_ANSWER;
    *rule = broken;
    return broken == blamed ? WRONG_SHAPE : FREE_DIFFERENCE;
}

/* In a tree of two levels no inner node has split, so every separator came from a leaf. */
static Agreement judgeSplit(const char *blamed, const char *expected, const char *got,
                            const char **rule)
{
    const Difference difference = differenceOf(expected, got);
    const bool byLeaf = difference.respect == IN_LEAVES ||
                        (difference.respect == IN_SEPARATORS && difference.height <= 2);
    return agreementOf(difference.respect, byLeaf ? leafSplitRule : innerSplitRule, blamed, rule);
}

Agreement judgeNotation(const char *expected, const char *got, const char **rule)
{
    return judgeSplit(NULL, expected, got, rule);
}

Agreement judgeLeafSplit(const char *expected, const char *got, const char **rule)
{
    return judgeSplit(leafSplitRule, expected, got, rule);
}

Agreement judgeInnerSplit(const char *expected, const char *got, const char **rule)
{
    return judgeSplit(innerSplitRule, expected, got, rule);
}

/*
 * An engine may choose what a deletion does to separators, and how it mends an inner node. Once
 * that has given its leaves other siblings than in minidb, the rest of the case cannot be compared.
 */
Agreement judgeLeafUnderflow(const char *expected, const char *got, const char **rule)
{
    if (!strchr(expected, '.'))
        return FREE_DIFFERENCE; /* the text of an empty tree is free too */
    const Respect respect = differenceOf(expected, got).respect;
    if (respect == IN_SEPARATORS)
        return SAME_ANSWER;
    return agreementOf(respect, respect == IN_LEAVES ? underflowRule : NULL, underflowRule, rule);
}

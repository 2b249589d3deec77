/* Judges of printTree's text: one for its notation, and one for each rule of a tree's shape. */
#ifndef MINIDB_SHELL_GRADE_TREE_SHAPE_H
#define MINIDB_SHELL_GRADE_TREE_SHAPE_H

#include "layer.h"

/* For the tree after an insertion, in a case that has not deleted yet. */
Judge judgeNotation, judgeLeafSplit, judgeInnerSplit;
/* For the tree after a deletion. */
Judge judgeLeafUnderflow;

#endif

/*
 * A tree to play with, in a folder of its own under $TMPDIR. Nothing is left of it when it is
 * closed, or when the program exits or a signal ends it. There is one at a time.
 */
#ifndef MINIDB_SHELL_SCRATCH_TREE_H
#define MINIDB_SHELL_SCRATCH_TREE_H

#include "btree_mgr.h"

/* Takes the least page size, from shape.pageSize up, that holds n keys. Prints nothing. */
RC openScratchTree(BT_Options shape, const DB_Options *options, BTreeHandle **tree);

/* Takes NULL. */
void closeScratchTree(BTreeHandle *tree);

#endif

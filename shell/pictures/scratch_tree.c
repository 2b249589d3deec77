#include "scratch_tree.h"

#include "command.h"
#include "scratch_file.h"

typedef struct {
    BT_Options shape;
    DB_Options options;
    BTreeHandle **tree;
} TreeToOpen;

static RC createAndOpen(const char *path, void *context)
{
    TreeToOpen *wanted = context;
    RC rc;
    while ((rc = createBtreeWith(path, &wanted->shape)) == RC_IM_N_TO_LAGE &&
           wanted->shape.pageSize < GREATEST_PAGE_SIZE)
        wanted->shape.pageSize *= 2;
    wanted->options.noSync = true;
    return rc == RC_OK ? openBtreeWith(wanted->tree, path, &wanted->options) : rc;
}

RC openScratchTree(BT_Options shape, const DB_Options *options, BTreeHandle **tree)
{
    return makeScratchFile(createAndOpen, &(TreeToOpen){shape, *options, tree});
}

void closeScratchTree(BTreeHandle *tree)
{
    if (!tree)
        return;
    rollbackBtree(tree);
    closeBtree(tree);
    discardScratchFile();
}

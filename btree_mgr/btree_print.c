/*
 * printTree. A node names its children by number, so one walk numbers the nodes, and a second one
 * prints them.
 */
#include "bt_handle.h"

#include "bt_data.h"
#include "db_memory.h"
#include "db_text.h"

typedef struct {
    bt_Tree *tree;
    uint32_t *numbers; /* by page */
    uint32_t numbered;
    db_Text text;
} Printer;

static RC numberNode(void *context, const bt_Visit *visit)
{
    Printer *printer = context;
    printer->numbers[visit->page] = printer->numbered++;
    return RC_OK;
}

static RC printKey(Printer *printer, const uint8_t *node, size_t position)
{
    bt_Key key;
    Value *value;
    bt_nodeKey(bt_formatAt(printer->tree, bt_level(node)), node, position, &key);
    DB_TRY(bt_decodeKey(printer->tree, bt_bytesOf(&key), &value));
    char *text = serializeValue(value);
    freeVal(value);
    if (!text)
        return RC_NO_MEMORY;
    db_appendf(&printer->text, ",%s", text);
    free(text);
    return RC_OK;
}

static RC printInner(Printer *printer, const uint8_t *node)
{
    for (size_t i = 0; i <= bt_count(node); i++) {
        if (i > 0)
            DB_TRY(printKey(printer, node, i - 1));
        db_appendf(&printer->text, "%s%u", i > 0 ? "," : "",
                   printer->numbers[bt_childPage(printer->tree, node, i)]);
    }
    return RC_OK;
}

static RC printLeaf(Printer *printer, const bt_Visit *visit)
{
    const bt_Tree *tree = printer->tree;
    const uint8_t *node = visit->node;
    for (size_t i = 0; i < bt_count(node); i++) {
        db_append(&printer->text, ",", i > 0);
        if (tree->shape.options.dataSize == sizeof(int32_t)) {
            db_appendf(&printer->text, "%d",
                       (int32_t)db_load32(bt_nodeValue(&tree->leaf, node, i).data));
        } else if (tree->shape.options.clustered) {
            db_appendf(&printer->text, "#%zu", bt_dataSize(tree, node, i));
        } else {
            RID rid;
            bt_decodeRids(tree, node, i, i + 1, &rid);
            db_appendf(&printer->text, "%d.%d", rid.page, rid.slot);
        }
        DB_TRY(printKey(printer, node, i));
    }
    if (bt_link(node) >= tree->file->header.pageCount)
        return TX_DAMAGED(tree->file, visit->page, "its next leaf is past the end of the file");
    if (bt_link(node) != 0)
        db_appendf(&printer->text, ",%u", printer->numbers[bt_link(node)]);
    return RC_OK;
}

static RC printNode(void *context, const bt_Visit *visit)
{
    Printer *printer = context;
    db_appendf(&printer->text, "(%u)[", printer->numbers[visit->page]);
    DB_TRY(bt_level(visit->node) > 0 ? printInner(printer, visit->node)
                                     : printLeaf(printer, visit));
    db_appendf(&printer->text, "]\n");
    return RC_OK;
}

char *printTree(BTreeHandle *tree)
{
    Printer printer = {0};
    if (bt_treeToRead(tree, &printer.tree) != RC_OK)
        return NULL;
    printer.numbers = db_calloc(printer.tree->file->header.pageCount, sizeof *printer.numbers);
    const bool printed = printer.numbers && bt_walk(printer.tree, numberNode, &printer) == RC_OK &&
                         bt_walk(printer.tree, printNode, &printer) == RC_OK;
    free(printer.numbers);
    printer.text.failed |= !printed;
    return db_finishText(&printer.text);
}

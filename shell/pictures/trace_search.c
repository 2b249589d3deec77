/* Explains the path of a search, from the pages that the tree reported as visited. */
#include "trace_rules.h"

static void explainDescent(const Search *search, const Picture *picture, const Figure *child,
                           Explanation *explanation)
{
    const Figure *node = child->parent;
    const int position = child->position;
    Buffer *text = addRemark(explanation, node->parent ? "inner node" : "root");
    appendText(text, "In ");
    appendNode(text, node);
    appendFormat(text, ", %s%s ", picture->info.options.duplicates ? "the first " : "",
                 search->low);
    if (position > 0)
        appendFormat(text, "is not below %s", nameOf(&node->keys[position - 1]));
    if (position < node->count)
        appendFormat(text, "%sis below %s", position > 0 ? " but " : "",
                     nameOf(&node->keys[position]));
    appendFormat(text, ", so the search takes child %d of %d.", position + 1, node->count + 1);
}

/* The entries come in order, so each leaf goes on where the one before stopped. */
static void markFound(const Search *search, Figure *leaf, int *marked)
{
    Buffer entry = {0};
    for (int i = 0; i < leaf->count && *marked < search->foundCount; i++) {
        entry.length = 0;
        appendFormat(&entry, "%s=%s", leaf->keys[i].text, leaf->keys[i].note);
        leaf->keys[i].marked = strcmp(bufferText(&entry), search->found[*marked]) == 0;
        *marked += leaf->keys[i].marked;
    }
    freeBuffer(&entry);
}

static void explainResult(const Search *search, Explanation *explanation)
{
    Buffer *text = addRemark(explanation, search->foundCount > 0 ? "found" : "not found");
    for (int i = 0; i < search->foundCount; i++)
        appendFormat(text, "%s%s", i > 0 ? ", " : "", search->found[i]);
    if (search->foundCount == 0 && search->high)
        appendFormat(text, "No key lies from %s to %s", search->low, search->high);
    else if (search->foundCount == 0)
        appendFormat(text, "%s is not in the tree", search->low);
    appendFormat(text, ". That took %d page%s.", search->pageCount, plural(search->pageCount));
}

void explainSearch(const Search *search, Picture *picture, Explanation *explanation)
{
    Buffer *leaves = NULL;
    int linked = 0;
    int marked = 0;
    for (int i = 0; i < search->pageCount; i++) {
        Figure *figure = picture->byPage[search->pages[i]];
        figure->mark = MARK_VISITED;
        if (!leaves && figure->parent)
            explainDescent(search, picture, figure, explanation);
        if (!isLeaf(figure))
            continue;
        if (leaves) {
            appendText(leaves, linked++ > 0 ? ", " : ", and goes on along the leaves to ");
        } else {
            leaves = addRemark(explanation, "leaf");
            appendText(leaves, "It looks through ");
        }
        appendNode(leaves, figure);
        markFound(search, figure, &marked);
    }
    if (leaves)
        appendChar(leaves, '.');
    explainResult(search, explanation);
}

/*
 * Many look-ups at once. A search spends most of its time waiting for memory, one cache line after
 * another. Here a group of searches goes down the tree in step. Each prefetches its next line
 * before any of them reads one, so that they all wait at the same time.
 *
 * The group follows only swizzled links, and so never makes the pool replace a page. A search that
 * meets any other link drops out, and is done by itself afterwards.
 */
#include "bt_keys.h"
#include "bt_search.h"

typedef struct {
    const uint8_t *node;
    uint64_t head;  /* the key's head, in the fixed layout */
    uint32_t which; /* the key's index in the caller's array */
    uint32_t span;  /* how many positions are still in question, from place.position on */
    bt_Place place;
} Search;

typedef struct {
    bt_Tree *tree;
    const db_Bytes *keys;
    Search searches[BT_GROUP];
    size_t count;
} Group;

/* A binary search without branches in every search's node. In each round, all take one step. */
DB_INLINE void searchFixed(Group *group, uint32_t headSize)
{
    const bt_Format format = {.headSize = headSize};
    Search *const end = group->searches + group->count;
    uint32_t widest = 0;
    for (Search *search = group->searches; search < end; search++) {
        search->place.position = 0;
        search->span = bt_count(search->node);
        widest |= search->span;
    }
    for (; widest > 1; widest -= widest / 2) {
        for (Search *search = group->searches; search < end; search++) {
            const uint32_t half = search->span / 2;
            const uint32_t first = search->place.position;
            const bool below = bt_head(&format, search->node, first + half) < search->head;
            search->place.position = first + (half & (0U - below));
            search->span -= half;
            __builtin_prefetch(search->node + BT_HEADS +
                               (size_t)(search->place.position + search->span / 2) * headSize);
        }
    }
    for (Search *search = group->searches; search < end; search++) {
        bt_Place *place = &search->place;
        place->position +=
            search->span & (bt_head(&format, search->node, place->position) < search->head);
        place->found = place->position < bt_count(search->node) &&
                       bt_head(&format, search->node, place->position) == search->head;
    }
}

static void searchNodes(Group *group, const bt_Format *format)
{
    if (format->headSize == 4) {
        searchFixed(group, 4);
    } else if (format->headSize == 8) {
        searchFixed(group, 8);
    } else {
        for (Search *search = group->searches; search < group->searches + group->count; search++)
            search->place = bt_nodeSearch(format, search->node, group->keys[search->which]);
    }
}

/* Moves every search down to its child, and prefetches that. */
static void enterChildren(Group *group)
{
    tx_Store *store = group->tree->store;
    const bt_Format *inner = &group->tree->inner;
    size_t kept = 0;
    for (size_t i = 0; i < group->count; i++) {
        Search search = group->searches[i];
        const size_t child = search.place.position + search.place.found;
        const uint32_t link = db_load32(search.node + bt_childAt(inner, search.node, child));
        if (DB_UNLIKELY(!(link & BT_SWIZZLED)))
            continue;
        const uint32_t index = bt_useFrame(store, link & ~BT_SWIZZLED);
        const size_t count = store->pool.hints[index];
        search.node = bm_frameData(&store->pool, index);
        if (bt_isFixed(inner)) {
            __builtin_prefetch(search.node);
            __builtin_prefetch(search.node + BT_HEADS + count / 2 * inner->headSize);
        } else {
            bt_nodePrefetch(inner, search.node, count, BT_NO_GUESS, false);
        }
        group->searches[kept++] = search;
    }
    group->count = kept;
}

/* Afterwards the group holds only the searches that have reached their place in a leaf. */
static void descendTogether(Group *group, size_t count)
{
    bt_Tree *tree = group->tree;
    for (size_t i = 0; i < count; i++) {
        const uint32_t root = bt_useFrame(tree->store, tree->root & ~BT_SWIZZLED);
        group->searches[i] = (Search){
            .node = bm_frameData(&tree->store->pool, root),
            .head = bt_isFixed(&tree->inner) ? bt_headOfKey(&tree->inner, group->keys[i]) : 0,
            .which = (uint32_t)i};
    }
    group->count = count;
    for (unsigned level = tree->height - 1; level > 0; level--) {
        searchNodes(group, &tree->inner);
        enterChildren(group);
    }
    searchNodes(group, &tree->leaf);
}

static RC findGroup(bt_Tree *tree, const db_Bytes *keys, size_t count, RID *rids, bool *found)
{
    Group group;
    group.tree = tree;
    group.keys = keys;
    group.count = 0;
    if (tree->root & BT_SWIZZLED && !tree->shape.options.duplicates && !tree->watch.active)
        descendTogether(&group, count);

    const uint8_t *values[BT_GROUP];
    bool answered[BT_GROUP] = {false};
    for (size_t i = 0; i < group.count; i++) {
        const Search *search = &group.searches[i];
        answered[search->which] = true;
        found[search->which] = search->place.found;
        if (search->place.found) {
            values[i] =
                search->node + bt_valueAt(&tree->leaf, search->node, search->place.position);
            __builtin_prefetch(values[i]);
        }
    }
    for (size_t i = 0; i < group.count; i++)
        if (group.searches[i].place.found)
            rids[group.searches[i].which] = bt_loadRid(tree, values[i]);

    for (size_t i = 0; i < count && group.count < count; i++) {
        if (answered[i])
            continue;
        const RC rc = bt_findRid(tree, keys[i], &rids[i]);
        if (rc != RC_OK && rc != RC_IM_KEY_NOT_FOUND)
            return rc;
        found[i] = rc == RC_OK;
    }
    return RC_OK;
}

RC bt_findRids(bt_Tree *tree, const db_Bytes *keys, size_t count, RID *rids, bool *found)
{
    for (size_t first = 0; first < count; first += BT_GROUP)
        DB_TRY(findGroup(tree, keys + first, db_min(count - first, BT_GROUP), rids + first,
                         found + first));
    return RC_OK;
}

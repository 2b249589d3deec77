/* The life of a tree of operators. */
#include "qy_operator.h"

#include "qy_rest.h"
#include "qy_scan.h"

/* Operators call their inputs, so this bounds the stack. */
enum { GREATEST_HEIGHT = 500 };

/* ---- Starting and stopping ---- */

/* Every operator's first `next`. */
static RC start(QY_Query *query)
{
    const qy_Algorithm *algorithm = query->algorithm;
    if (algorithm->stateSize > 0) {
        query->state = qy_allocate(&query->arena, algorithm->stateSize);
        if (!query->state)
            return RC_NO_MEMORY;
    }
    query->next = algorithm->next;
    if (algorithm->start)
        DB_TRY(algorithm->start(query));
    return query->next(query);
}

static void release(QY_Query *query)
{
    if (query->state && query->algorithm->release) {
        query->algorithm->release(query);
        query->state = NULL;
    }
}

void qy_stop(QY_Query *query, RC rc)
{
    query->status = rc;
    release(query);
    for (int i = 0; i < 2 && query->inputs[i]; i++) {
        if (query->inputs[i]->status == RC_OK)
            qy_stop(query->inputs[i], rc);
    }
}

/* ---- Closing ---- */

static void destroy(QY_Query *query)
{
    release(query);
    for (int i = 0; i < 2 && query->inputs[i]; i++)
        destroy(query->inputs[i]);
    if (query->type == QY_IS_SCAN)
        qy_closeScan(query);
    qy_freeRest(query);
    free(query->filter);
    freeRecordLayout(query->layout);
    db_freeRoom(&query->given);
    qy_freeArena(&query->arena);
    db_retireHandle(query, sizeof *query);
}

static bool isRoot(const QY_Query *query)
{
    return query && query->type != QY_IS_CLOSED && !query->parent;
}

RC closeQuery(QY_Query *query)
{
    if (!query)
        return RC_OK;
    DB_TRY(qy_checkRoot(query, __func__));
    destroy(query);
    return RC_OK;
}

/* ---- Opening ---- */

static RC checkInputs(qy_Type type, const char *opener, QY_Query *const inputs[2])
{
    const int count = type == QY_IS_SCAN ? 0 : type == QY_IS_JOIN || type == QY_IS_UNION ? 2 : 1;
    for (int i = 0; i < count; i++) {
        const QY_Query *input = inputs[i];
        DB_TRY(qy_checkRoot(input, opener));
        if (input->algorithm || input->status != RC_OK)
            return DB_FAIL(RC_INVALID_ARGUMENT, "%s: an input has been read from, or planned",
                           opener);
        if (input->height == GREATEST_HEIGHT)
            return DB_FAIL(RC_LIMIT_EXCEEDED, "%s: operators may nest only %d deep", opener,
                           GREATEST_HEIGHT);
    }
    if (inputs[0] && inputs[0] == inputs[1])
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s: both inputs are the same query", opener);
    return RC_OK;
}

static RC pollFromSpill(so_SpillWatch *watch)
{
    return qy_poll((QY_Query *)watch);
}

static RC allocate(QY_Query **query, qy_Type type, const char *opener, QY_Query *const inputs[2])
{
    if (!query)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s: query is NULL", opener);
    *query = NULL;
    DB_TRY(checkInputs(type, opener, inputs));
    QY_Query *made = *query = qy_newBlock(QY_BLOCK_BYTES); /* with the start of its arena */
    if (!made)
        return RC_NO_MEMORY;
    made->watch.poll = pollFromSpill;
    made->type = type;
    made->opener = opener;
    made->height = 1;
    made->arena = (qy_Arena){(uint8_t *)(made + 1), QY_BLOCK_BYTES - sizeof *made, NULL};
    made->next = start;
    for (int i = 0; i < 2 && inputs[i]; i++) {
        made->inputs[i] = inputs[i];
        inputs[i]->parent = made;
        if (inputs[i]->height >= made->height)
            made->height = inputs[i]->height + 1;
    }
    return RC_OK;
}

RC qy_create(QY_Query **query, qy_Type type, const char *opener, QY_Query *first, QY_Query *second)
{
    const RC rc = allocate(query, type, opener, (QY_Query *[]){first, second});
    if (rc != RC_OK) {
        const bool ownsSecond = second != first && isRoot(second);
        if (isRoot(first))
            destroy(first);
        if (ownsSecond)
            destroy(second);
    }
    return rc;
}

RC qy_finishOpen(QY_Query **query, RC rc)
{
    if (rc != RC_OK) {
        destroy(*query);
        *query = NULL;
    }
    return rc;
}

RC qy_checkList(const QY_Query *query, const char *name, const void *list, int count, int least)
{
    if (count < least || count > RM_MAX_ATTRS)
        return QY_REFUSE(query, "there must be from %d to %d %s, not %d", least, RM_MAX_ATTRS, name,
                         count);
    return list || count == 0 ? RC_OK : QY_REFUSE(query, "%s is NULL", name);
}

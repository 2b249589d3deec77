/*
 * The runs play a knock-out tournament with their next keys. tree[0] is the winner, and node n
 * keeps the loser of the match between the winners of nodes 2n and 2n + 1; run r enters as node
 * count + r. When the winner moves on, only the matches on its way to the root are played again.
 */
#include "so_sorter_merge.h"

#include "db_memory.h"

/* The piece of a run that has ended. It is greater than that of any key. */
#define ENDED UINT64_MAX

typedef struct so_MergeSource {
    so_RunReader reader;
    so_Pair pair;
} Source;

typedef struct so_MergePlayer {
    uint64_t piece;
    uint32_t run;
} Player;

DB_INLINE RC advance(so_Merge *merge, size_t run, Player *player)
{
    Source *source = &merge->sources[run];
    const RC rc = so_readPair(&source->reader, &source->pair);
    *player = (Player){rc == RC_OK ? so_keyPiece(source->pair.key, 0) : ENDED, (uint32_t)run};
    return db_unlessEnd(rc);
}

DB_INLINE bool beats(const so_Merge *merge, Player a, Player b)
{
    if (DB_UNLIKELY(so_needsWholeKeys(a.piece, b.piece)) && a.piece != ENDED) {
        const int order =
            db_compareBytes(merge->sources[a.run].pair.key, merge->sources[b.run].pair.key);
        if (order != 0)
            return order < 0;
    }
    return (a.piece < b.piece) | ((a.piece == b.piece) & (a.run < b.run));
}

/* Plays every match at and below a node. */
static RC playAll(so_Merge *merge, size_t node, Player *winner)
{
    if (node >= merge->count)
        return advance(merge, node - merge->count, winner);
    Player left;
    Player right;
    DB_TRY(playAll(merge, 2 * node, &left));
    DB_TRY(playAll(merge, 2 * node + 1, &right));
    const bool leftWins = beats(merge, left, right);
    *winner = leftWins ? left : right;
    merge->tree[node] = leftWins ? right : left;
    return RC_OK;
}

DB_INLINE RC replaceWinner(so_Merge *merge)
{
    Player *tree = merge->tree;
    Player winner;
    DB_TRY(advance(merge, tree[0].run, &winner));
    for (size_t node = (merge->count + winner.run) / 2; node > 0; node /= 2) {
        /* Who wins is a coin toss, so the two change places by a mask rather than a branch. */
        const Player other = tree[node];
        const uint64_t swap = -(uint64_t)beats(merge, other, winner);
        const Player change = {(other.piece ^ winner.piece) & swap,
                               (other.run ^ winner.run) & (uint32_t)swap};
        tree[node] = (Player){other.piece ^ change.piece, other.run ^ change.run};
        winner = (Player){winner.piece ^ change.piece, winner.run ^ change.run};
    }
    tree[0] = winner;
    return RC_OK;
}

RC so_openMerge(so_Merge *merge, so_Spill *spill, const so_Run *runs, size_t count)
{
    merge->sources = db_calloc(count, sizeof *merge->sources);
    merge->tree = db_calloc(count, sizeof *merge->tree);
    if (!merge->sources || !merge->tree)
        return RC_NO_MEMORY;
    merge->count = count;
    for (size_t run = 0; run < count; run++)
        so_startRun(&merge->sources[run].reader, spill, &runs[run]);
    return playAll(merge, 1, &merge->tree[0]);
}

RC so_nextMerged(so_Merge *merge, so_Pair *pair)
{
    if (merge->started)
        DB_TRY(replaceWinner(merge));
    merge->started = true;
    if (merge->tree[0].piece == ENDED)
        return SO_END();
    *pair = merge->sources[merge->tree[0].run].pair;
    return RC_OK;
}

void so_closeMerge(so_Merge *merge)
{
    for (size_t run = 0; run < merge->count; run++)
        so_closeRunReader(&merge->sources[run].reader);
    free(merge->sources);
    free(merge->tree);
    *merge = (so_Merge){0};
}

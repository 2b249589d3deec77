/*
 * A spill is temporary storage for the pairs that do not fit in memory. It holds runs: a run is a
 * series of pairs that is written once, and then read in the same order as often as needed.
 *
 * All runs of a spill share one nameless file, and so one descriptor. The file is cut into blocks;
 * a table in memory chains the blocks of each run, and those of a dropped run are used again. The
 * table holds the checksums too, so it also exposes a block that is whole but stale or misplaced.
 */
#ifndef MINIDB_SO_SPILL_H
#define MINIDB_SO_SPILL_H

#include "db_fail.h"
#include "sm_file.h"
#include "so_pair.h"

/* What every source of pairs or rows returns after its last one. */
#define SO_END() DB_FAIL_FAST(RC_RM_NO_MORE_TUPLES, "no more rows")

/* ---- The file ---- */

/* Lets the owner of a spill follow its work. */
typedef struct so_SpillWatch {
    uint64_t bytesWritten;
    uint64_t runsWritten;
    /* If set, it is called before each block is read or written, and its error stops that. */
    RC (*poll)(struct so_SpillWatch *watch);
} so_SpillWatch;

typedef struct {
    uint32_t next; /* in its run or in the free list */
    uint32_t checksum;
} so_Block;

typedef struct {
    sm_File file; /* opened by the first write */
    so_SpillWatch *watch;
    size_t blockBytes; /* also the memory of each writer and each reader */
    so_Block *blocks;
    size_t blockCapacity;
    uint32_t blockCount;
    uint32_t freeCount;
    uint32_t firstFree;
} so_Spill;

/* {0} is an empty run. */
typedef struct {
    uint64_t bytes;
    uint64_t pairs;
    uint32_t firstBlock;
    uint32_t lastBlock;
} so_Run;

/* Picks a block size to suit an owner with that much memory. `watch` may be NULL. */
void so_initSpill(so_Spill *spill, size_t memoryBytes, so_SpillWatch *watch);
/* Drops every run. Safe to repeat, and on {0}. */
void so_closeSpill(so_Spill *spill);
/* Frees the run's blocks and leaves it empty. */
void so_dropRun(so_Spill *spill, so_Run *run);

/* ---- Writing. Any number of runs may be written at once. ---- */

/* Starts as {.spill = spill}. After an error it can only be closed. */
typedef struct {
    so_Spill *spill;
    so_Run run;
    uint8_t *block; /* allocated by the first pair */
    size_t room;    /* bytes still free at the end of the block */
} so_RunWriter;

DB_INLINE uint8_t *so_writingAt(const so_RunWriter *writer)
{
    return writer->block + writer->spill->blockBytes - writer->room;
}

/* The slow path of so_writePair. */
RC so_writePairAcrossBlocks(so_RunWriter *writer, const so_Pair *pair);

DB_INLINE RC so_writePair(so_RunWriter *writer, const so_Pair *pair)
{
    const size_t size = so_pairSize(pair);
    writer->run.pairs++;
    if (DB_UNLIKELY(size > writer->room))
        return so_writePairAcrossBlocks(writer, pair);
    so_storePair(so_writingAt(writer), pair);
    writer->room -= size;
    return RC_OK;
}

/* The same for a pair that was loaded from `stored`, whose bytes can be copied as they are. */
DB_INLINE RC so_writeStoredPair(so_RunWriter *writer, const uint8_t *stored, so_Pair pair)
{
    const size_t size = (size_t)(so_pairEnd(&pair) - stored);
    writer->run.pairs++;
    if (DB_UNLIKELY(size > writer->room))
        return so_writePairAcrossBlocks(writer, &(so_Pair){pair.key, pair.payload});
    memcpy(so_writingAt(writer), stored, size);
    writer->room -= size;
    return RC_OK;
}

/* Hands over the run. The writer then holds no memory, and may start another. */
RC so_finishRun(so_RunWriter *writer, so_Run *run);
/* Drops an unfinished run. Safe to repeat, and on {0}. */
void so_closeRunWriter(so_RunWriter *writer);

/* ---- Reading ---- */

/* Starts as {0}. Besides a block it holds the largest pair that lay across blocks. */
typedef struct {
    so_Spill *spill;
    uint64_t bytesLeft; /* in the blocks that are not yet read */
    uint32_t nextBlock;
    uint8_t *block;
    size_t at;
    size_t filled;
    uint8_t *joined;
    size_t joinedCapacity;
} so_RunReader;

/* Moves the reader to the start of a run. All runs that one reader reads must be of one spill. */
void so_startRun(so_RunReader *reader, so_Spill *spill, const so_Run *run);

/* Gives the next pair if it lies wholly in the block that has been read. */
DB_INLINE bool so_readPairInBlock(so_RunReader *reader, so_Pair *pair)
{
    const size_t left = reader->filled - reader->at;
    if (DB_UNLIKELY(left < SO_LONG_HEADER))
        return false;
    const uint8_t *start = reader->block + reader->at;
    const so_Pair next = so_loadPair(start);
    const size_t size = (size_t)(next.key.data - start) + next.key.size + next.payload.size;
    if (DB_UNLIKELY(size > left))
        return false;
    reader->at += size;
    *pair = next;
    return true;
}

/* The slow path of so_readPair. */
RC so_readPairAcrossBlocks(so_RunReader *reader, so_Pair *pair);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
DB_INLINE RC so_readPair(so_RunReader *reader, so_Pair *pair)
{
    return so_readPairInBlock(reader, pair) ? RC_OK : so_readPairAcrossBlocks(reader, pair);
}

/* Safe to repeat, and on {0}. */
void so_closeRunReader(so_RunReader *reader);

#endif

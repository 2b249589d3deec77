/*
 * Temporary storage for what does not fit in memory: runs of (key, payload) pairs, each written
 * once from start to end and then read in the same order, as often as needed.
 *
 * All runs of a spill share one nameless file, and so one descriptor. The file is cut into blocks;
 * a table in memory chains the blocks of each run, and those of a dropped run are used again.
 */
#ifndef MINIDB_SM_SPILL_H
#define MINIDB_SM_SPILL_H

#include "db_fail.h"
#include "sm_file.h"
#include "sm_pair.h"

/* What every source of pairs or rows returns after its last one. */
#define SM_END() DB_FAIL_FAST(RC_RM_NO_MORE_TUPLES, "no more rows")

/* ---- Memory for what does fit ---- */

/* Zeroed, and taking up room only once it is touched. */
RC sm_reserveArea(uint8_t **area, size_t size);
/* Gives the memory back to the system and sets `*area` to NULL, which it may be already. */
void sm_releaseArea(uint8_t **area, size_t size);

/* ---- The file ---- */

/* Lets the owner of a spill follow its work. */
typedef struct sm_SpillWatch {
    uint64_t bytesWritten;
    uint64_t runsWritten;
    /* If set, it is called before each block is read or written, and its error stops that. */
    RC (*poll)(struct sm_SpillWatch *watch);
} sm_SpillWatch;

typedef struct {
    sm_File file; /* opened by the first write */
    sm_SpillWatch *watch;
    size_t blockBytes;   /* also the memory of each writer and each reader */
    uint32_t *nextBlock; /* for each block, the one after it in its run or in the free list */
    size_t blockCapacity;
    uint32_t blockCount;
    uint32_t freeCount;
    uint32_t firstFree;
} sm_Spill;

/* {0} is an empty run. */
typedef struct {
    uint64_t bytes;
    uint64_t pairs;
    uint32_t firstBlock;
    uint32_t lastBlock;
} sm_Run;

/* Picks a block size to suit an owner with that much memory. `watch` may be NULL. */
void sm_initSpill(sm_Spill *spill, size_t memoryBytes, sm_SpillWatch *watch);
/* Drops every run. Safe to repeat, and on {0}. */
void sm_closeSpill(sm_Spill *spill);
/* Frees the run's blocks and leaves it empty. */
void sm_dropRun(sm_Spill *spill, sm_Run *run);

/* ---- Writing. Any number of runs may be written at once. ---- */

/* Starts as {.spill = spill}. After an error it can only be closed. */
typedef struct {
    sm_Spill *spill;
    sm_Run run;
    uint8_t *block; /* allocated by the first pair */
    size_t room;    /* bytes still free at the end of the block */
} sm_RunWriter;

DB_INLINE uint8_t *sm_writingAt(const sm_RunWriter *writer)
{
    return writer->block + writer->spill->blockBytes - writer->room;
}

RC sm_writePairAcrossBlocks(sm_RunWriter *writer, const sm_Pair *pair);

DB_INLINE RC sm_writePair(sm_RunWriter *writer, const sm_Pair *pair)
{
    const size_t size = sm_pairSize(pair);
    writer->run.pairs++;
    if (DB_UNLIKELY(size > writer->room))
        return sm_writePairAcrossBlocks(writer, pair);
    sm_storePair(sm_writingAt(writer), pair);
    writer->room -= size;
    return RC_OK;
}

/* Hands over the run. The writer then holds no memory, and may start another. */
RC sm_finishRun(sm_RunWriter *writer, sm_Run *run);
/* Drops an unfinished run. Safe to repeat, and on {0}. */
void sm_closeRunWriter(sm_RunWriter *writer);

/* ---- Reading ---- */

/* Starts as {0}. Besides a block it holds the largest pair that lay across blocks. */
typedef struct {
    sm_Spill *spill;
    uint64_t bytesLeft; /* in the blocks that are not yet read */
    uint32_t nextBlock;
    uint8_t *block;
    size_t at;
    size_t filled;
    uint8_t *joined;
    size_t joinedCapacity;
} sm_RunReader;

/* Moves the reader to the start of a run, always of the same spill. */
void sm_startRun(sm_RunReader *reader, sm_Spill *spill, const sm_Run *run);

RC sm_readPairAcrossBlocks(sm_RunReader *reader, sm_Pair *pair);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
DB_INLINE RC sm_readPair(sm_RunReader *reader, sm_Pair *pair)
{
    if (reader->filled - reader->at >= SM_LONG_HEADER) {
        *pair = sm_loadPair(reader->block + reader->at);
        const size_t size = sm_pairSize(pair);
        if (size <= reader->filled - reader->at) {
            reader->at += size;
            return RC_OK;
        }
    }
    return sm_readPairAcrossBlocks(reader, pair);
}

/* Safe to repeat, and on {0}. */
void sm_closeRunReader(sm_RunReader *reader);

#endif

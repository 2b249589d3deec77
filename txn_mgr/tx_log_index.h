/* Which frames of the log hold a page: a hash table gives the newest, and each the one before. */
#ifndef MINIDB_TX_LOG_INDEX_H
#define MINIDB_TX_LOG_INDEX_H

#include <stdbool.h>
#include <stdint.h>

#include "dberror.h"

/* A page is cut into 64 chunks, and a frame holds those that its mask has a bit for. */
enum { TX_CHUNKS = 64 };
#define TX_WHOLE_PAGE UINT64_MAX

typedef struct {
    uint64_t offset; /* of its bytes in the segment's file */
    union {
        uint64_t mask;
        /* A frame for page 0 holds the file's header, and has these in place of a mask. */
        struct {
            uint32_t earlierGeneration; /* which the file had before this commit */
            uint32_t mostPages;         /* its greatest length in this commit; 0 if that drops it */
        };
    };
    uint32_t file;
    uint32_t page;
    uint32_t checksum; /* of its bytes */
    uint32_t older;    /* the frame before it for the same page, plus one */
} tx_LogFrame;

/* Starts as {0}. */
typedef struct {
    tx_LogFrame *frames; /* in the order of the log */
    size_t count;
    size_t capacity; /* a power of two */
    uint32_t *slots; /* the hash table, twice as large: each page's newest frame, plus one */
} tx_LogIndex;

/* A file's number and a page's in one, to hash or to sort by. */
static inline uint64_t tx_pageKey(uint32_t file, uint32_t page)
{
    return (uint64_t)file << 32 | page;
}

RC tx_indexFrame(tx_LogIndex *index, tx_LogFrame frame);

/* The newest of the first `among` frames that holds the page, or NULL. */
tx_LogFrame *tx_findFrame(const tx_LogIndex *index, size_t among, uint32_t file, uint32_t page);

static inline tx_LogFrame *tx_olderFrame(const tx_LogIndex *index, const tx_LogFrame *frame)
{
    return frame->older ? &index->frames[frame->older - 1] : NULL;
}

static inline bool tx_dropsFile(const tx_LogFrame *frame)
{
    return frame->page == 0 && frame->mostPages == 0;
}

/* Forgets all frames but the first `count`. */
void tx_keepFrames(tx_LogIndex *index, size_t count);
/* Forgets the first `count` frames. The others move to the front. */
void tx_forgetFrames(tx_LogIndex *index, size_t count);

void tx_freeLogIndex(tx_LogIndex *index);

#endif

/*
 * Long values: bytes that lie apart from their row or entry, on pages of their own in the same
 * file. The owner stores a reference of 12 bytes: the first page, the size and the CRC.
 *
 *   offset  size
 *        0     4  checksum
 *        4     1  TX_LONG_PAGE
 *        6     2  on the first of several pages that lie side by side: how many follow it
 *        8     4  the next page, or 0
 *       12     4  the stamp: the value's CRC plus its first page
 *       16        the next part of the value, filled up with zeros
 *
 * The stamp shows when a link leads into another value. Salvage needs it too, for a page that a
 * later commit has used again.
 *
 * These calls hold at most two pins, and none on return. A link that is wrong is RC_FILE_DAMAGED.
 */
#ifndef MINIDB_TX_LONG_H
#define MINIDB_TX_LONG_H

#include "db_bytes.h"
#include "tx_store.h"

enum { TX_LONG_RUN = 6, TX_LONG_NEXT = 8, TX_LONG_STAMP = 12, TX_LONG_HEADER_BYTES = 16 };
enum { TX_LONG_REFERENCE_BYTES = 12 };

typedef struct {
    uint32_t page;
    uint32_t size;
    uint32_t crc;
} tx_LongValue;

static inline void tx_storeLong(uint8_t to[TX_LONG_REFERENCE_BYTES], tx_LongValue value)
{
    db_store32(to, value.page);
    db_store32(to + 4, value.size);
    db_store32(to + 8, value.crc);
}

static inline tx_LongValue tx_loadLong(const uint8_t from[TX_LONG_REFERENCE_BYTES])
{
    return (tx_LongValue){db_load32(from), db_load32(from + 4), db_load32(from + 8)};
}

/* How many pages a walk through the file can pass over, after this one. */
static inline uint32_t tx_pagesToSkip(const uint8_t *page)
{
    return page[TX_PAGE_KIND] == TX_LONG_PAGE ? db_load16(page + TX_LONG_RUN) : 0;
}

uint32_t tx_pagesOfLong(const tx_File *file, tx_LongValue value);

/* RC_FILE_DAMAGED unless the file could hold such a value. Ask before you allocate room for one. */
RC tx_checkLong(tx_File *file, tx_LongValue value);

/* `bytes` are not empty, and lie outside the cache. */
RC tx_writeLong(tx_File *file, db_Bytes bytes, tx_LongValue *value);
/* `to` has room for value.size bytes. */
RC tx_readLong(tx_File *file, tx_LongValue value, uint8_t *to);
/* The same for its first `size` bytes. */
RC tx_readStartOfLong(tx_File *file, tx_LongValue value, uint8_t *to, size_t size);
/* Frees its pages so that the next value to be written gets them in the same order. */
RC tx_freeLong(tx_File *file, tx_LongValue value);
/* Claims its pages, and checks how they are linked. */
RC tx_claimLong(tx_Census *census, tx_LongValue value);

#endif

#include "so_spill.h"

#include "db_cpu.h"
#include "db_memory.h"

/* Larger blocks take fewer system calls; smaller ones let more runs be open at once. */
enum { SMALLEST_BLOCK = 2 << 10, LARGEST_BLOCK = 64 << 10, BLOCKS_IN_MEMORY = 256 };

/* ---- Blocks ---- */

void so_initSpill(so_Spill *spill, size_t memoryBytes, so_SpillWatch *watch)
{
    size_t blockBytes = LARGEST_BLOCK;
    while (blockBytes > SMALLEST_BLOCK && blockBytes * BLOCKS_IN_MEMORY > memoryBytes)
        blockBytes /= 2;
    *spill = (so_Spill){.watch = watch, .blockBytes = blockBytes};
}

void so_closeSpill(so_Spill *spill)
{
    sm_closeFile(&spill->file);
    free(spill->blocks);
    *spill = (so_Spill){.watch = spill->watch, .blockBytes = spill->blockBytes};
}

void so_dropRun(so_Spill *spill, so_Run *run)
{
    if (run->bytes > 0) {
        spill->blocks[run->lastBlock].next = spill->firstFree;
        spill->firstFree = run->firstBlock;
        spill->freeCount += (uint32_t)((run->bytes + spill->blockBytes - 1) / spill->blockBytes);
    }
    *run = (so_Run){0};
}

static RC takeBlock(so_Spill *spill, uint32_t *block)
{
    if (spill->freeCount > 0) {
        *block = spill->firstFree;
        spill->firstFree = spill->blocks[*block].next;
        spill->freeCount--;
        return RC_OK;
    }
    if (spill->blockCount == UINT32_MAX)
        return DB_FAIL(RC_LIMIT_EXCEEDED,
                       "a temporary file has too many blocks: allow more memory");
    so_Block *table =
        db_grow(spill->blocks, &spill->blockCapacity, (size_t)spill->blockCount + 1, sizeof *table);
    if (!table)
        return RC_NO_MEMORY;
    spill->blocks = table;
    *block = spill->blockCount++;
    table[*block] = (so_Block){0};
    return RC_OK;
}

static RC pollWatch(const so_Spill *spill)
{
    return spill->watch && spill->watch->poll ? spill->watch->poll(spill->watch) : RC_OK;
}

/* ---- Writing ---- */

/* Appends the writer's block to its run. Only the last block of a run is less than full. */
static RC flushBlock(so_RunWriter *writer)
{
    so_Spill *spill = writer->spill;
    const size_t size = spill->blockBytes - writer->room;
    uint32_t block;
    DB_TRY(pollWatch(spill));
    if (!spill->file.path)
        DB_TRY(sm_openTemporary(&spill->file));
    DB_TRY(takeBlock(spill, &block));
    if (writer->run.bytes == 0)
        writer->run.firstBlock = block;
    else
        spill->blocks[writer->run.lastBlock].next = block;
    spill->blocks[block].checksum = db_kernels.crc(0, writer->block, size);
    writer->run.lastBlock = block;
    writer->run.bytes += size;
    writer->room = spill->blockBytes;
    if (spill->watch)
        spill->watch->bytesWritten += size;
    return sm_write(&spill->file, writer->block, size, (uint64_t)block * spill->blockBytes);
}

static RC writeBytes(so_RunWriter *writer, db_Bytes bytes)
{
    for (size_t done = 0; done < bytes.size;) {
        if (writer->room == 0)
            DB_TRY(flushBlock(writer));
        const size_t part = db_min(bytes.size - done, writer->room);
        memcpy(so_writingAt(writer), bytes.data + done, part);
        writer->room -= part;
        done += part;
    }
    return RC_OK;
}

RC so_writePairAcrossBlocks(so_RunWriter *writer, const so_Pair *pair)
{
    if (!writer->block) {
        writer->block = db_malloc(writer->spill->blockBytes);
        if (!writer->block)
            return RC_NO_MEMORY;
        writer->room = writer->spill->blockBytes;
    }
    uint8_t header[SO_LONG_HEADER];
    const size_t headerSize = (size_t)(so_storePairHeader(header, pair) - header);
    DB_TRY(writeBytes(writer, (db_Bytes){header, headerSize}));
    DB_TRY(writeBytes(writer, pair->key));
    return writeBytes(writer, pair->payload);
}

RC so_finishRun(so_RunWriter *writer, so_Run *run)
{
    if (writer->block) {
        DB_TRY(flushBlock(writer));
        if (writer->spill->watch)
            writer->spill->watch->runsWritten++;
    }
    *run = writer->run;
    writer->run = (so_Run){0};
    so_closeRunWriter(writer);
    return RC_OK;
}

void so_closeRunWriter(so_RunWriter *writer)
{
    so_dropRun(writer->spill, &writer->run);
    free(writer->block);
    *writer = (so_RunWriter){.spill = writer->spill};
}

/* ---- Reading ---- */

void so_startRun(so_RunReader *reader, so_Spill *spill, const so_Run *run)
{
    reader->spill = spill;
    reader->bytesLeft = run->bytes;
    reader->nextBlock = run->firstBlock;
    reader->at = reader->filled = 0;
}

static uint64_t unreadBytes(const so_RunReader *reader)
{
    return reader->bytesLeft + (reader->filled - reader->at);
}

static RC damaged(const so_Spill *spill)
{
    return DB_FAIL(RC_FILE_DAMAGED, "%s no longer holds what was written to it", spill->file.path);
}

static RC fillBlock(so_RunReader *reader)
{
    const so_Spill *spill = reader->spill;
    DB_TRY(pollWatch(spill));
    if (!reader->block)
        reader->block = db_malloc(spill->blockBytes);
    if (!reader->block)
        return RC_NO_MEMORY;
    const size_t size =
        reader->bytesLeft < spill->blockBytes ? (size_t)reader->bytesLeft : spill->blockBytes;
    size_t got;
    DB_TRY(sm_read(&spill->file, reader->block, size,
                   (uint64_t)reader->nextBlock * spill->blockBytes, &got));
    const so_Block *expected = &spill->blocks[reader->nextBlock];
    if (got < size || db_kernels.crc(0, reader->block, size) != expected->checksum)
        return damaged(spill);
    reader->nextBlock = expected->next;
    reader->bytesLeft -= size;
    reader->at = 0;
    reader->filled = size;
    return RC_OK;
}

/* Copies the run's next `size` bytes to offset `to` of reader->joined. */
static RC joinBytes(so_RunReader *reader, size_t to, size_t size)
{
    if (size > unreadBytes(reader))
        return damaged(reader->spill);
    const size_t end = to + size;
    if (end > reader->joinedCapacity) {
        /* Not doubled, because a merge has budgeted for no more than the largest pair. */
        uint8_t *joined = db_realloc(reader->joined, end);
        if (!joined)
            return RC_NO_MEMORY;
        reader->joined = joined;
        reader->joinedCapacity = end;
    }
    while (to < end) {
        if (reader->at == reader->filled)
            DB_TRY(fillBlock(reader));
        const size_t part = db_min(end - to, reader->filled - reader->at);
        memcpy(reader->joined + to, reader->block + reader->at, part);
        reader->at += part;
        to += part;
    }
    return RC_OK;
}

RC so_readPairAcrossBlocks(so_RunReader *reader, so_Pair *pair)
{
    if (unreadBytes(reader) == 0)
        return SO_END();
    DB_TRY(joinBytes(reader, 0, SO_SHORT_HEADER));
    size_t header = SO_SHORT_HEADER;
    if (reader->joined[0] == SO_LONG_PAIR) {
        DB_TRY(joinBytes(reader, header, SO_LONG_HEADER - header));
        header = SO_LONG_HEADER;
    }
    const so_Pair sizes = so_loadPair(reader->joined);
    DB_TRY(joinBytes(reader, header, sizes.key.size + sizes.payload.size));
    *pair = so_loadPair(reader->joined);
    return RC_OK;
}

void so_closeRunReader(so_RunReader *reader)
{
    free(reader->block);
    free(reader->joined);
    *reader = (so_RunReader){0};
}

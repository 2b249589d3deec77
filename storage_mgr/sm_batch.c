#include "sm_batch.h"

#include "db_bytes.h"
#include "db_fail.h"
#include "db_memory.h"

enum { STRETCH_BYTES = 2 << 20 };

RC sm_endBatch(sm_Batch *batch, RC rc)
{
    if (rc == RC_OK && batch->size > 0)
        rc = sm_write(batch->file, batch->buffer, batch->size, batch->offset);
    batch->size = 0;
    return rc;
}

/*
 * In a long series of ascending writes, the disk can start on one stretch as we prepare the next.
 */
static void keepDiskBusy(const sm_File *file, uint64_t first, uint64_t end)
{
    if (sm_system->startSync && first / STRETCH_BYTES != end / STRETCH_BYTES)
        sm_system->startSync(file->fd, first / STRETCH_BYTES * STRETCH_BYTES, STRETCH_BYTES);
}

RC sm_batchAdd(sm_Batch *batch, const sm_File *file, uint64_t offset, size_t size, uint8_t **room)
{
    if (!batch->buffer)
        batch->buffer = db_malloc(SM_BATCH_BYTES);
    if (!batch->buffer)
        return RC_NO_MEMORY;
    if (file == batch->file && offset >= batch->offset &&
        offset + size <= batch->offset + batch->size) {
        *room = batch->buffer + (offset - batch->offset);
        return RC_OK;
    }
    const bool follows = file == batch->file && offset == batch->offset + batch->size;
    if (!follows || batch->size + size > SM_BATCH_BYTES) {
        const uint64_t written = batch->offset;
        const bool ascends = batch->size > 0 && file == batch->file && offset > written;
        DB_TRY(sm_endBatch(batch, RC_OK));
        if (ascends)
            keepDiskBusy(file, written, offset);
        batch->file = file;
        batch->offset = offset;
    }
    *room = batch->buffer + batch->size;
    batch->size += size;
    return RC_OK;
}

RC sm_batchWrite(sm_Batch *batch, const sm_File *file, uint64_t offset, const uint8_t *bytes,
                 size_t size)
{
    for (size_t done = 0; done < size; done += SM_BATCH_BYTES) {
        const size_t step = db_min(size - done, SM_BATCH_BYTES);
        uint8_t *room;
        DB_TRY(sm_batchAdd(batch, file, offset + done, step, &room));
        if (bytes)
            memcpy(room, bytes + done, step);
        else
            memset(room, 0, step);
    }
    return RC_OK;
}

void sm_freeBatch(sm_Batch *batch)
{
    free(batch->buffer);
    *batch = (sm_Batch){0};
}

/*
 * Telling damage from a crash. The log ends at the first commit that does not check out, for that
 * is how an unfinished one looks. But if anything further on says that the log had been synced
 * beyond that place, then commits that were acknowledged have become unreadable.
 */
#include "tx_log_format.h"

#include "db_memory.h"

RC tx_isLastCommitThere(tx_Log *log, bool *there)
{
    const tx_Segment *segment = tx_hasBegun(&log->current) ? &log->current : &log->sealed;
    const uint8_t *chain;
    *there = true;
    if (!tx_hasBegun(segment))
        return RC_OK;
    tx_dropWindow(log);
    DB_TRY(tx_fetch(log, segment, segment->chainOffset, sizeof segment->chain, &chain));
    *there = chain && db_load64(chain) == segment->chain;
    return RC_OK;
}

typedef struct {
    const tx_Segment *segment;
    bool unsyncedToo;
    uint8_t *buffer;
    uint64_t lost;
} Search;

/*
 * A power loss may have torn the end block after a commit, so this goes by its first bytes alone.
 */
static bool hintsAtCommit(const tx_Segment *segment, const uint8_t *bytes, uint64_t offset)
{
    const unsigned type = db_load16(bytes + TX_MARK_TYPE);
    return db_load32(bytes) == segment->generation &&
           (type == TX_COMMIT_MARK || (type == TX_END_MARK && offset != tx_markOffset(segment)));
}

static bool showsLoss(const Search *search, const uint8_t *bytes, size_t size, uint64_t offset)
{
    const tx_Segment *segment = search->segment;
    tx_Mark mark;
    if (search->unsyncedToo && hintsAtCommit(segment, bytes, offset))
        return true;
    if (size >= TX_MARK_BYTES && tx_decodeMark(bytes, segment->generation, &mark))
        return mark.synced > segment->end;
    return tx_isVersion1Mark(bytes, segment->generation, &mark.synced) &&
           (search->unsyncedToo || mark.synced > segment->end);
}

static RC searchFile(Search *search, const sm_File *file)
{
    const uint64_t end = search->segment->end;
    size_t got = TX_WINDOW_BYTES;
    for (uint64_t offset = end; got == TX_WINDOW_BYTES; offset += TX_WINDOW_BYTES - TX_MARK_BYTES) {
        DB_TRY(sm_read(file, search->buffer, TX_WINDOW_BYTES, offset, &got));
        for (size_t at = 0; at + TX_LOG_HEADER_BYTES <= got; at += TX_RECORD_ALIGNMENT)
            if (showsLoss(search, search->buffer + at, got - at, offset + at))
                search->lost = offset + at + TX_MARK_BYTES - end;
    }
    return RC_OK;
}

/*
 * If the segment could not begin, it may lie in either file. If it did, the other file may hold
 * the next one, which nobody starts before this one is sealed and synced.
 */
static RC searchByName(const tx_Log *log, Search *search, unsigned which, sm_File *file)
{
    const tx_Segment *segment = search->segment;
    uint8_t header[TX_LOG_HEADER_BYTES];
    bool intact;
    uint64_t size;
    DB_TRY(tx_openLogFile(log, which, file, header, &intact));
    const bool ours = intact && db_load64(header + TX_LOG_ID) == log->id;
    const uint32_t generation = ours ? db_load32(header + TX_LOG_GENERATION) : 0;
    if (!tx_hasBegun(segment)) {
        const bool mayHoldIt = intact ? ours && generation == segment->generation : !!file->path;
        return mayHoldIt ? searchFile(search, file) : RC_OK;
    }
    if (ours && generation == segment->nextGeneration && segment->version > 1) {
        DB_TRY(sm_fileSize(file, &size));
        search->lost += size;
    }
    return RC_OK;
}

static RC searchAll(const tx_Log *log, Search *search)
{
    if (tx_hasBegun(search->segment))
        DB_TRY(searchFile(search, &search->segment->file));
    for (unsigned which = 0; which < TX_LOG_FILES; which++) {
        sm_File file = {0};
        const RC rc = searchByName(log, search, which, &file);
        sm_closeFile(&file);
        DB_TRY(rc);
    }
    return RC_OK;
}

RC tx_measureLoss(tx_Log *log, bool unsyncedToo, uint64_t *bytes)
{
    *bytes = 0;
    if (log->endChecked || (!tx_hasBegun(&log->current) && !log->unreadableStart))
        return RC_OK;
    Search search = {&log->current, unsyncedToo, db_malloc(TX_WINDOW_BYTES), 0};
    const RC rc = search.buffer ? searchAll(log, &search) : RC_NO_MEMORY;
    free(search.buffer);
    *bytes = search.lost;
    log->endChecked = rc == RC_OK && search.lost == 0;
    return rc;
}

RC tx_reportLoss(const tx_Log *log)
{
    const tx_Segment *segment = &log->current;
    if (!tx_hasBegun(segment))
        return DB_FAIL(RC_FILE_DAMAGED,
                       "%s" TX_LOG_ENDING " or %s" TX_SECOND_LOG_ENDING
                       " is damaged: its start is unreadable, and commits depend on it",
                       log->mainPath, log->mainPath);
    return DB_FAIL(RC_FILE_DAMAGED,
                   "%s is damaged: the commit at byte %llu was acknowledged, but is unreadable",
                   segment->file.path, (unsigned long long)segment->end);
}

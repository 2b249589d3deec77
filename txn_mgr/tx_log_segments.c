/* The log's two files, and which segment lies in which. */
#include "tx_log_format.h"

#include <errno.h>

RC tx_logPath(const char *mainPath, unsigned which, sm_Path *path)
{
    return sm_joinPath(mainPath, which == 0 ? TX_LOG_ENDING : TX_SECOND_LOG_ENDING, path);
}

void tx_abandonSegment(tx_Log *log)
{
    sm_closeFile(&log->current.file);
    log->current = (tx_Segment){.generation = log->current.generation};
}

void tx_forgetSealed(tx_Log *log)
{
    sm_closeFile(&log->sealed.file);
    log->sealed = (tx_Segment){0};
    tx_forgetFrames(&log->index, log->sealedFrames);
    log->committedFrames -= log->sealedFrames;
    log->sealedFrames = 0;
}

/* Nobody seals a segment before the one before it is checkpointed. */
void tx_turnSegment(tx_Log *log)
{
    tx_forgetSealed(log);
    log->sealed = log->current;
    log->sealedFrames = log->committedFrames;
    log->current = (tx_Segment){.generation = log->sealed.nextGeneration};
    log->unreadableStart = log->endIsMissing = log->endChecked = false;
}

bool tx_sealedIsEmpty(const tx_Log *log)
{
    for (size_t at = 0; at < log->sealedFrames; at++)
        if (log->index.frames[at].page > 0)
            return false;
    return tx_hasBegun(&log->sealed);
}

void tx_resetLog(tx_Log *log, const sm_Header *main)
{
    tx_turnSegment(log);
    tx_forgetSealed(log);
    tx_dropWindow(log);
    log->id = main->id;
    log->pageSize = main->pageSize;
    log->current.generation = main->generation;
}

void tx_closeLog(tx_Log *log)
{
    sm_closeFile(&log->sealed.file);
    sm_closeFile(&log->current.file);
    tx_freeLogIndex(&log->index);
    free(log->window.bytes);
    *log = (tx_Log){0};
}

RC tx_logExists(const char *mainPath, bool *exists)
{
    *exists = false;
    for (unsigned which = 0; which < TX_LOG_FILES && !*exists; which++) {
        sm_Path path;
        DB_TRY(tx_logPath(mainPath, which, &path));
        DB_TRY(sm_nameExists(path.text, exists));
    }
    return RC_OK;
}

RC tx_removeLog(const char *mainPath)
{
    for (unsigned which = 0; which < TX_LOG_FILES; which++) {
        sm_Path path;
        DB_TRY(tx_logPath(mainPath, which, &path));
        const int error = sm_system->remove(path.text);
        if (error && error != ENOENT)
            return sm_systemError(error, RC_WRITE_FAILED, "remove", path.text);
    }
    return RC_OK;
}

/* ---- Finding the current segment ---- */

/*
 * A new file has its maker's permissions for a moment, until it gets those of the main file. It
 * stays empty until then, so another user who cannot open it yet is missing nothing.
 */
static RC openIfWritten(sm_File *file, const char *path, sm_OpenMode mode)
{
    sm_Status status;
    /*
     * If there is no log, every transaction asks this. Looking up the name is quicker than an open.
     */
    if (sm_system->statusOfName(path, &status) == ENOENT)
        return RC_OK;
    const RC rc = sm_openIfThere(file, path, mode);
    if (rc != RC_PERMISSION_DENIED)
        return rc;
    const bool isEmpty = sm_system->statusOfName(path, &status) == 0 && status.size == 0;
    return isEmpty ? RC_OK : sm_openIfThere(file, path, mode);
}

RC tx_openLogFile(const tx_Log *log, unsigned which, sm_File *file,
                  uint8_t header[TX_LOG_HEADER_BYTES], bool *intact)
{
    sm_Path path;
    size_t got;
    *intact = false;
    DB_TRY(tx_logPath(log->mainPath, which, &path));
    DB_TRY(openIfWritten(file, path.text, log->writable ? SM_OPEN_WRITE : SM_OPEN_READ));
    if (!file->path)
        return RC_OK;
    DB_TRY(sm_read(file, header, TX_LOG_HEADER_BYTES, 0, &got));
    *intact = got == TX_LOG_HEADER_BYTES && memcmp(header, TX_LOG_MAGIC, TX_LOG_VERSION) == 0 &&
              db_load32(header + TX_LOG_CRC) == tx_crc(header, TX_LOG_CRC);
    return RC_OK;
}

RC tx_looksSealed(const tx_Log *log, uint32_t generation, bool *sealed)
{
    uint8_t headers[TX_LOG_FILES][TX_LOG_HEADER_BYTES];
    *sealed = false;
    for (unsigned which = 0; which < TX_LOG_FILES; which++) {
        sm_File file = {0};
        bool intact;
        const RC rc = tx_openLogFile(log, which, &file, headers[which], &intact);
        sm_closeFile(&file);
        if (rc != RC_OK || !intact)
            return rc;
    }
    for (unsigned first = 0; first < TX_LOG_FILES; first++)
        *sealed |= db_load32(headers[first] + TX_LOG_GENERATION) == generation &&
                   db_load32(headers[first] + TX_LOG_NEXT_GENERATION) ==
                       db_load32(headers[1 - first] + TX_LOG_GENERATION);
    return RC_OK;
}

/* If this segment's checkpoint tore the header, each byte of `found` is the old or the new one. */
static bool isTornBetween(uint32_t found, const tx_Segment *segment)
{
    for (uint32_t byte = 0xFF; byte; byte <<= 8)
        if ((found ^ segment->generation) & byte && (found ^ segment->nextGeneration) & byte)
            return false;
    return true;
}

bool tx_segmentApplies(const tx_Log *log, const tx_Segment *segment, const sm_Header *main,
                       bool intact)
{
    if (main->id != log->id)
        return false;
    return intact ? main->generation == segment->generation
                  : tx_hasBegun(segment) && isTornBetween(main->generation, segment);
}

typedef struct {
    tx_Segment segment;
    uint64_t id;
    uint32_t pageSize;
    bool matches;
} Candidate;

static bool matches(const tx_Log *log, const Candidate *found, tx_Match match)
{
    const uint32_t generation = log->current.generation;
    if (match == TX_MATCH_EXACTLY)
        return found->id == log->id && found->segment.generation == generation;
    if (match == TX_MATCH_TORN)
        return found->id == log->id && isTornBetween(generation, &found->segment);
    /* A segment that has been checkpointed may be half overwritten, and would hide later pages. */
    return found->segment.nextGeneration != generation;
}

static RC examine(tx_Log *log, unsigned which, tx_Match match, Candidate *found)
{
    tx_Segment *segment = &found->segment;
    uint8_t header[TX_LOG_HEADER_BYTES];
    bool intact;
    DB_TRY(tx_openLogFile(log, which, &segment->file, header, &intact));
    log->unreadableStart |= segment->file.path && !intact;
    if (!intact)
        return RC_OK;
    const unsigned shift = db_load16(header + TX_LOG_PAGE_SHIFT);
    segment->which = which;
    segment->version = db_load16(header + TX_LOG_VERSION);
    segment->generation = db_load32(header + TX_LOG_GENERATION);
    segment->nextGeneration = db_load32(header + TX_LOG_NEXT_GENERATION);
    segment->chain = db_load32(header + TX_LOG_CRC);
    found->id = db_load64(header + TX_LOG_ID);
    found->pageSize = shift < 32 ? 1U << shift : 0;
    found->matches = matches(log, found, match);
    return RC_OK;
}

/* With a damaged main header, both may match. The log then starts with the earlier one. */
static Candidate *choose(const tx_Log *log, Candidate found[TX_LOG_FILES])
{
    Candidate *one = &found[0];
    Candidate *other = &found[1];
    if (!other->matches)
        return one->matches ? one : NULL;
    if (!one->matches || other->segment.nextGeneration == one->segment.generation)
        return other;
    if (one->segment.nextGeneration == other->segment.generation)
        return one;
    return other->segment.generation == log->current.generation ? other : one;
}

static RC adopt(tx_Log *log, Candidate *chosen, tx_Match match)
{
    const char *path = chosen->segment.file.path;
    DB_TRY(sm_checkVersion(path, chosen->segment.version));
    if (!sm_isPageSize(chosen->pageSize) ||
        (match == TX_MATCH_EXACTLY && chosen->pageSize != log->pageSize) ||
        chosen->segment.nextGeneration == chosen->segment.generation)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: its header makes no sense", path);
    log->id = chosen->id;
    log->pageSize = chosen->pageSize;
    log->current = chosen->segment;
    chosen->segment.file = (sm_File){0};
    tx_dropWindow(log);
    return RC_OK;
}

RC tx_findSegment(tx_Log *log, tx_Match match)
{
    Candidate found[TX_LOG_FILES] = {0};
    RC rc = RC_OK;
    log->unreadableStart = false;
    for (unsigned which = 0; which < TX_LOG_FILES && rc == RC_OK; which++)
        rc = examine(log, which, match, &found[which]);
    Candidate *chosen = choose(log, found);
    if (rc == RC_OK && chosen)
        rc = adopt(log, chosen, match);
    for (unsigned which = 0; which < TX_LOG_FILES; which++)
        sm_closeFile(&found[which].segment.file);
    return rc;
}

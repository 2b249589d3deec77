#include "forgery.h"

#include "tx_internal.h"
#include "tx_log_format.h"

/*
 * An edit has 8 bytes: the file (1), the page or record (1), the place in it (1), the kind of
 * change (1) and a value (4). The top bits of the first and the fourth byte belong to the place.
 */
enum { EDIT_BYTES = 8 };

typedef enum { SET_1, SET_2, SET_4, ADD, FLIP, COPY, EDIT_KINDS } EditKind;

/* A stretch of a file: a page, or a record of the log. */
typedef struct {
    uint8_t *bytes;
    size_t size;
} Part;

static void applyEdit(const uint8_t *edit, Part part, const Content *file)
{
    const size_t at = (edit[2] + (edit[3] & 0x80U) * 2 + (edit[0] & 0x80U) * 4) % part.size;
    const size_t room = part.size - at;
    const uint8_t *value = edit + 4;
    const EditKind kind = (EditKind)((edit[3] & 0x7F) % EDIT_KINDS);
    const size_t from = db_load16(value) % file->size;
    if (kind <= SET_4)
        memcpy(part.bytes + at, value, db_min(room, (size_t)1 << kind));
    else if (kind == ADD)
        part.bytes[at] = (uint8_t)(part.bytes[at] + value[0] % 9 - 4);
    else if (kind == FLIP)
        part.bytes[at] ^= (uint8_t)(1U << value[0] % 8);
    else
        memmove(part.bytes + at, file->bytes + from,
                db_min(db_min(room, value[2]), file->size - from));
}

/* A full table takes twice as long to use, and has no more kinds of page. */
static const Step halfFilled[] = {CREATE,      OPEN,        CHANGE_MANY, TOGGLE_NAME_INDEX,
                                  CHANGE_MANY, CHANGE_MANY, CLOSE,       END};

/* Each subject's files are made once. */
static void startForgery(Run *run, int subject, bool withLog, uint8_t choices)
{
    static Run originals[SUBJECTS + 1][2];
    Run *original = &originals[subject][withLog];
    if (!original->disk) {
        startRun(original, &subjects[subject], (DB_Options){0}, newDisk(1), 1);
        const Step *closed = isTable(original->subject) ? halfFilled : filledAndClosed;
        if (runScript(original, withLog ? filledAndKilled : closed) != RC_OK)
            abort();
    }
    original->disk->random = 0;
    branchRun(run, original, afterKill(original->disk));
    run->options = (DB_Options){.cacheFrames = choices & 0x10 ? TX_MIN_FRAMES : 100,
                                .noSwizzling = (choices & 0x60) == 0x60};
}

static void finishForgery(Run *run, Uses uses)
{
    useForgery(run, uses);
    endRun(run);
}

static void forgeHeaderChecksum(uint8_t *header, uint32_t fileNumber)
{
    enum { GUARDED = SM_HEADER_BYTES - 4 };
    uint8_t place[8] = {0};
    db_store32(place, fileNumber);
    db_store32(header + GUARDED,
               db_kernels.crc(db_kernels.crc(0, place, sizeof place), header, GUARDED));
}

/* A closed store is alone on its disk. Its main file has two chances. */
static const Content *pickFile(const Disk *disk, unsigned choice, uint32_t *number)
{
    const int place = (int)choice % (disk->seen.count + 1) - 1;
    const char *name = place < 0 ? STORE_NAME : disk->seen.names[place].text;
    size_t mainLength;
    if (!tx_isMemberPath(name, number, &mainLength))
        *number = SM_MAIN_FILE;
    return contentOf(disk, name);
}

static void editPage(Run *run, const uint8_t *edit)
{
    uint32_t number;
    const Content *file = pickFile(run->disk, edit[0] & 0x7FU, &number);
    const uint32_t pageSize = (uint32_t)run->subject->shape.pageSize;
    const uint32_t page = edit[1] % (uint32_t)(file->size / pageSize);
    uint8_t *bytes = file->bytes + (size_t)page * pageSize;
    applyEdit(edit, (Part){bytes, page ? pageSize : SM_HEADER_BYTES}, file);
    if (page)
        sm_setChecksum(bytes, pageSize, number, page);
    else
        forgeHeaderChecksum(bytes, number);
}

static void forgePages(int subject, db_Bytes input, Uses uses)
{
    Run run;
    startForgery(&run, subject, false, input.data[0]);
    for (size_t at = 1; at + EDIT_BYTES <= input.size; at += EDIT_BYTES)
        editPage(&run, input.data + at);
    finishForgery(&run, uses);
}

void forgeTree(db_Bytes input, Uses uses)
{
    static const int trees[] = {FIXED_TREE, SLOTTED_TREE, DUPLICATES_TREE, BYTES_TREE};
    if (input.size > 0)
        forgePages(trees[input.data[0] % 4], input, uses);
}

void forgeTable(db_Bytes input, Uses uses)
{
    if (input.size > 0)
        forgePages(input.data[0] & 1 ? ROWS_TABLE : TABLE, input, uses);
}

/* ---- The log ---- */

enum { MOST_RECORDS = 512 };

/* A segment's header, and its marks and frames, as they were before any edit. */
typedef struct {
    Part parts[MOST_RECORDS];
    bool isFrame[MOST_RECORDS];
    size_t count;
} Records;

static tx_LogFrame frameIn(const uint8_t *record)
{
    return (tx_LogFrame){.mask = db_load64(record + TX_FRAME_MASK),
                         .file = db_load32(record),
                         .page = db_load32(record + TX_FRAME_PAGE),
                         .checksum = db_load32(record + TX_FRAME_CRC)};
}

static void listRecords(const tx_Log *log, const Content *file, Records *records)
{
    records->parts[0] = (Part){file->bytes, TX_LOG_HEADER_BYTES};
    records->count = 1;
    size_t commitEnd = TX_LOG_HEADER_BYTES;
    for (size_t at = commitEnd; records->count < MOST_RECORDS;) {
        const bool isFrame = at < commitEnd;
        const tx_LogFrame frame = frameIn(file->bytes + at);
        const size_t size = isFrame ? TX_FRAME_BYTES + tx_frameSize(log, &frame) : TX_MARK_BYTES;
        if (!isFrame && db_load16(file->bytes + at + TX_MARK_TYPE) != TX_COMMIT_MARK)
            break;
        if (!isFrame)
            commitEnd = at + size + (size_t)db_load64(file->bytes + at + TX_MARK_SIZE);
        records->isFrame[records->count] = isFrame;
        records->parts[records->count++] = (Part){file->bytes + at, size};
        at += size;
    }
}

static void forgeFrameChecksums(tx_Log *log, Part record)
{
    tx_LogFrame frame = frameIn(record.bytes);
    uint8_t *bytes = record.bytes + TX_FRAME_BYTES;
    const size_t size = db_min(tx_frameSize(log, &frame), record.size - TX_FRAME_BYTES);
    if (frame.page == 0 && size == SM_HEADER_BYTES)
        forgeHeaderChecksum(bytes, frame.file);
    else if (size == log->pageSize)
        sm_setChecksum(bytes, log->pageSize, frame.file, frame.page);
    frame.checksum = tx_frameChecksum(&frame, bytes, size);
    db_store32(record.bytes + TX_FRAME_CRC, frame.checksum);
    if (tx_indexFrame(&log->index, frame) != RC_OK)
        abort();
}

static void forgeSegmentChecksums(tx_Log *log, const Records *records)
{
    uint8_t *header = records->parts[0].bytes;
    log->current.chain = tx_crc(header, TX_LOG_CRC);
    db_store32(header + TX_LOG_CRC, (uint32_t)log->current.chain);
    for (size_t at = 1; at < records->count;) {
        uint8_t *mark = records->parts[at++].bytes;
        for (; at < records->count && records->isFrame[at]; at++)
            forgeFrameChecksums(log, records->parts[at]);
        db_store64(mark + TX_MARK_CHAIN_BEFORE, log->current.chain);
        log->current.chain = tx_chainOfCommit(log, db_load32(mark + TX_MARK_SALT));
        db_store64(mark + TX_MARK_CHAIN, log->current.chain);
        db_store32(mark + TX_MARK_CRC, tx_crc(mark, TX_MARK_CRC));
        log->committedFrames = log->index.count;
    }
    tx_freeLogIndex(&log->index);
}

void forgeLog(db_Bytes input, Uses uses)
{
    if (input.size == 0)
        return;
    Run run;
    startForgery(&run, (input.data[0] & 0xF) % DATABASE, true, input.data[0]);
    tx_Log log = {.pageSize = (uint32_t)run.subject->shape.pageSize};
    const Content *file = contentOf(run.disk, logName(run.subject, 1).text);
    Records records;
    listRecords(&log, file, &records);
    for (size_t at = 1; at + EDIT_BYTES <= input.size; at += EDIT_BYTES)
        applyEdit(input.data + at, records.parts[input.data[at + 1] % records.count], file);
    forgeSegmentChecksums(&log, &records);
    /* A header that a checkpoint tore lets the log decide more. */
    contentOf(run.disk, STORE_NAME)->bytes[SM_HEADER_BYTES - 1] ^= input.data[0] & 0x80;
    finishForgery(&run, uses);
}

#include "buffer_mgr_stat.h"

#include "db_text.h"

enum { BYTES_A_GROUP = 8, BYTES_A_LINE = 64 };

char *sprintPoolContent(BM_BufferPool *bm)
{
    PageNumber *pages = getFrameContents(bm);
    bool *dirty = getDirtyFlags(bm);
    int *pins = getFixCounts(bm);
    db_Text text = {.failed = !pages || !dirty || !pins};
    for (int i = 0; pages && dirty && pins && i < bm->numPages; i++)
        db_appendf(&text, "%s[%d%c%d]", i ? "," : "", pages[i], dirty[i] ? 'x' : ' ', pins[i]);
    free(pages);
    free(dirty);
    free(pins);
    return db_finishText(&text);
}

void printPoolContent(BM_BufferPool *bm)
{
    static const char *const names[] = {[RS_FIFO] = "FIFO",
                                        [RS_LRU] = "LRU",
                                        [RS_CLOCK] = "CLOCK",
                                        [RS_LFU] = "LFU",
                                        [RS_LRU_K] = "LRU-K"};
    char *frames = sprintPoolContent(bm);
    if (frames)
        printf("{%s %d}: %s\n", names[bm->strategy], bm->numPages, frames);
    free(frames);
}

char *sprintPageContent(BM_PageHandle *page)
{
    if (!page || !page->data) {
        db_setMessage("the page handle is NULL or holds no page");
        return NULL;
    }
    db_Text text = {0};
    db_appendf(&text, "[Page %d]\n", page->pageNum);
    for (int shown = 1; shown <= PAGE_SIZE; shown++) {
        const char *gap = shown % BYTES_A_GROUP ? "" : " ";
        db_appendf(&text, "%02X%s", (unsigned char)page->data[shown - 1],
                   shown % BYTES_A_LINE ? gap : "\n");
    }
    return db_finishText(&text);
}

void printPageContent(BM_PageHandle *page)
{
    char *text = sprintPageContent(page);
    if (text)
        fputs(text, stdout);
    free(text);
}

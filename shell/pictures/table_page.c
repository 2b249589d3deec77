#include <inttypes.h>

#include "page_view.h"
#include "picture.h"
#include "text.h"

enum { BYTES_A_LINE = 16 };

static RC showHeaderPage(RM_TableData *table)
{
    RM_TableInfo info;
    const RC rc = getTableInfo(table, &info);
    if (rc == RC_OK)
        printf("pages: %d\ndata pages: %d\nfree pages: %d\nrecords: %" PRId64 "\nindexes: %d\n",
               info.pages, info.dataPages, info.freePages, info.records, info.indexes);
    return rc;
}

static void showSlot(int number, const RM_Slot *slot)
{
    printf("  slot %d: ", number);
    if (slot->kind == RM_SLOT_VACANT) {
        puts("vacant");
        return;
    }
    printf("offset %d, size %d", slot->offset, slot->size);
    if (slot->kind == RM_SLOT_PIECE)
        printf(", a piece of %d.%d", slot->home.page, slot->home.slot);
    if (slot->next.page >= 0)
        printf(", goes on at %d.%d", slot->next.page, slot->next.slot);
    putchar('\n');
}

static RC appendAttribute(Buffer *line, const Record *record, const Schema *schema, int attr)
{
    Value *value;
    const RC rc = getAttr(record, schema, attr, &value);
    if (rc != RC_OK)
        return rc;
    const char *quote = value->dt == DT_STRING ? "\"" : "";
    appendText(line, attr > 0 ? ", " : "");
    appendVisible(line, schema->attrNames[attr], strlen(schema->attrNames[attr]));
    appendFormat(line, " = %s", quote);
    appendValue(line, value);
    appendText(line, quote);
    freeVal(value);
    return RC_OK;
}

static RC showRecord(RM_TableData *table, RID rid, Record *record)
{
    Buffer line = {0};
    RC rc = getRecord(table, rid, record);
    for (int attr = 0; rc == RC_OK && attr < table->schema->numAttr; attr++)
        rc = appendAttribute(&line, record, table->schema, attr);
    if (rc == RC_OK)
        printf("  %d.%d: %s\n", rid.page, rid.slot, bufferText(&line));
    freeBuffer(&line);
    return rc;
}

static RC showRecords(RM_TableData *table, const RM_Page *page)
{
    Record *record = NULL;
    RC rc = createRecord(&record, table->schema);
    for (int i = 0; rc == RC_OK && i < page->numSlots; i++)
        if (page->slots[i].kind == RM_SLOT_RECORD || page->slots[i].kind == RM_SLOT_FORWARD)
            rc = showRecord(table, (RID){page->page, i}, record);
    freeRecord(record);
    return rc;
}

static RC showSchema(const Schema *schema)
{
    char *text = serializeSchema(schema);
    if (!text)
        return RC_NO_MEMORY;
    printLine("  %s", text);
    free(text);
    return RC_OK;
}

static RC showSlottedPage(RM_TableData *table, const RM_Page *page)
{
    printf("header: %d bytes\n", page->headerBytes);
    printf("slot directory: %d slot%s, %d bytes\n", page->numSlots, plural(page->numSlots),
           page->directoryBytes);
    for (int i = 0; i < page->numSlots; i++)
        showSlot(i, &page->slots[i]);
    printf("records: %d bytes\n", page->usedBytes);
    const RC rc = page->kind == RM_PAGE_DATA ? showRecords(table, page) : showSchema(table->schema);
    if (rc != RC_OK)
        return rc;
    printf("free space: %d bytes", page->freeBytes);
    if (page->gapBytes < page->freeBytes)
        printf(", %d of them in holes", page->freeBytes - page->gapBytes);
    putchar('\n');
    return RC_OK;
}

RC showTablePage(RM_TableData *table, int page)
{
    static const char *const kinds[] = {[RM_PAGE_HEADER] = "header",
                                        [RM_PAGE_CATALOG] = "catalog",
                                        [RM_PAGE_DATA] = "data",
                                        [RM_PAGE_FREE] = "free"};
    RM_Page *copy;
    RC rc = readTablePage(table, page, &copy);
    if (rc != RC_OK)
        return rc;
    printf("page %d: %s, %d bytes\n", page, kinds[copy->kind], copy->size);
    if (copy->kind == RM_PAGE_HEADER)
        rc = showHeaderPage(table);
    else if (copy->kind == RM_PAGE_FREE)
        printf("next free page: %d\n", copy->nextFree);
    else
        rc = showSlottedPage(table, copy);
    freeTablePage(copy);
    return rc;
}

static void showLineOfBytes(int offset, const unsigned char *bytes)
{
    printf("%5d ", offset);
    for (int i = 0; i < BYTES_A_LINE; i++)
        printf("%s%02x", i % 8 ? " " : "  ", bytes[i]);
    fputs("  |", stdout);
    for (int i = 0; i < BYTES_A_LINE; i++)
        putchar(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '.');
    puts("|");
}

RC showTablePageBytes(RM_TableData *table, int page)
{
    RM_Page *copy;
    const RC rc = readTablePage(table, page, &copy);
    if (rc != RC_OK)
        return rc;
    bool repeating = false;
    for (int offset = 0; offset < copy->size; offset += BYTES_A_LINE) {
        const unsigned char *line = copy->bytes + offset;
        const bool same = offset > 0 && memcmp(line, line - BYTES_A_LINE, BYTES_A_LINE) == 0;
        if (!same)
            showLineOfBytes(offset, line);
        else if (!repeating)
            puts("    *");
        repeating = same;
    }
    freeTablePage(copy);
    return RC_OK;
}

/*
 * The table for people. Widths are measured over a block of rows, so that output starts at once and
 * memory stays bounded. They only grow, and the header is printed again whenever they do.
 */
#include "printer.h"
#include "text.h"

/* A cell beyond MAX_WIDTH is printed whole, but does not widen the other rows. */
enum { BLOCK_BYTES = 4 << 20, BLOCK_CELLS = 50000, MAX_WIDTH = 200, GAP = 2 };

static void addCell(Buffer *cells, const char *text, size_t length)
{
    appendVisible(cells, text, length);
    appendChar(cells, '\0');
}

/* Says whether any width grew. */
static bool measure(Printer *printer, const Buffer *cells)
{
    bool grew = false;
    for (size_t at = 0, cell = 0; at < cells->length; cell++) {
        const size_t length = strlen(cells->bytes + at);
        const size_t width = displayWidth(cells->bytes + at, length);
        size_t *widest = &printer->widths[cell % (size_t)printer->schema->numAttr];
        if (width > *widest && width <= MAX_WIDTH) {
            *widest = width;
            grew = true;
        }
        at += length + 1;
    }
    return grew;
}

static void appendRepeated(Buffer *out, char character, size_t count)
{
    memset(reserve(out, count), character, count);
    out->length += count;
}

static bool alignsRight(DataType type)
{
    return DT_BASE_TYPE(type) != DT_STRING && DT_BASE_TYPE(type) != DT_BYTES &&
           DT_BASE_TYPE(type) != DT_BOOL;
}

/* Padding is written only once something follows it, so that no line ends in spaces. */
static void layOut(Printer *printer, const Buffer *cells)
{
    for (size_t at = 0; at < cells->length; appendChar(&printer->out, '\n')) {
        size_t owed = 0;
        for (int i = 0; i < printer->schema->numAttr; i++) {
            const size_t length = strlen(cells->bytes + at);
            const size_t width = displayWidth(cells->bytes + at, length);
            const size_t padding = width < printer->widths[i] ? printer->widths[i] - width : 0;
            const size_t before = alignsRight(printer->schema->dataTypes[i]) ? padding : 0;
            if (length > 0) {
                appendRepeated(&printer->out, ' ', owed + before);
                appendBytes(&printer->out, cells->bytes + at, length);
                owed = 0;
            }
            owed += padding - before + GAP;
            at += length + 1;
        }
    }
}

void printAlignedBlock(Printer *printer)
{
    const Schema *schema = printer->schema;
    Buffer header = {0};
    for (int i = 0; i < schema->numAttr; i++)
        addCell(&header, schema->attrNames[i], strlen(schema->attrNames[i]));
    const bool isFirst = measure(printer, &header);
    if (measure(printer, &printer->block) || isFirst) {
        layOut(printer, &header);
        for (int i = 0; i < schema->numAttr; i++) {
            appendRepeated(&printer->out, ' ', i > 0 ? GAP : 0);
            appendRepeated(&printer->out, '-', printer->widths[i]);
        }
        appendChar(&printer->out, '\n');
    }
    layOut(printer, &printer->block);
    printer->block.length = 0;
    printer->blockRows = 0;
    freeBuffer(&header);
}

void addAlignedRow(Printer *printer, const ValueView *values)
{
    const int columns = printer->schema->numAttr;
    for (int i = 0; i < columns; i++) {
        char buffer[VALUE_TEXT_SIZE];
        size_t length;
        const char *text = formatValueView(&values[i], buffer, &length);
        addCell(&printer->block, text, length);
    }
    if (++printer->blockRows * columns >= BLOCK_CELLS || printer->block.length >= BLOCK_BYTES)
        printAlignedBlock(printer);
}

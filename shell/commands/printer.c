#include "printer.h"

#include <errno.h>
#include <math.h>

#include "columns.h"
#include "csv/writer.h"
#include "text.h"

enum { WRITE_BYTES = 64 * 1024 };

Status optionFormat(const Invocation *call, Format *format)
{
    static const char *const names[] = {"table", "csv", "json", "excel", NULL};
    int choice = FORMAT_TABLE;
    TRY(optionChoice(call, "format", names, &choice));
    *format = (Format)choice;
    return STATUS_OK;
}

static void appendScalar(Buffer *out, const ValueView *value)
{
    char buffer[VALUE_TEXT_SIZE];
    size_t length;
    const char *text = formatValueView(value, buffer, &length);
    appendBytes(out, text, length);
}

/* ---- csv and excel ---- */

static void appendCell(Printer *printer, int column, const ValueView *value)
{
    if (column > 0)
        appendChar(&printer->out, ',');
    if (value->dt == DT_STRING && printer->format == FORMAT_EXCEL)
        appendSpreadsheetText(&printer->out, value->v.chars, value->length);
    else if (value->dt == DT_STRING)
        appendCsvText(&printer->out, value->v.chars, value->length);
    else if (value->dt != DT_NULL)
        appendScalar(&printer->out, value);
}

static void addCsvHeader(Printer *printer)
{
    const bool excel = printer->format == FORMAT_EXCEL;
    appendText(&printer->out, excel ? "\uFEFF" : "");
    for (int i = 0; i < printer->schema->numAttr; i++) {
        const char *name = printer->schema->attrNames[i];
        appendCell(printer, i, &(ValueView){DT_STRING, .v.chars = name, .length = strlen(name)});
    }
    appendText(&printer->out, excel ? "\r\n" : "\n");
}

static void addCsvRow(Printer *printer, const ValueView *values)
{
    /* Import skips a row of bare commas, unless it ends in CR LF where the header ends in LF. */
    bool onlyCommas = printer->schema->numAttr > 1;
    for (int i = 0; i < printer->schema->numAttr; i++) {
        appendCell(printer, i, &values[i]);
        onlyCommas &= values[i].dt == DT_NULL;
    }
    if (onlyCommas || printer->format == FORMAT_EXCEL)
        appendChar(&printer->out, '\r');
    appendChar(&printer->out, '\n');
}

/* ---- json ---- */

void appendJsonString(Buffer *out, const char *text, size_t length)
{
    static const char escapes[128] = {
        ['"'] = '"', ['\\'] = '\\', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};
    appendChar(out, '"');
    for (size_t i = 0; i < length;) {
        uint32_t character = 0;
        const size_t size = decodeUtf8(text + i, length - i, &character);
        if (size == 0)
            appendText(out, "\\ufffd");
        else if (size == 1 && escapes[character])
            appendBytes(out, (char[]){'\\', escapes[character]}, 2);
        else if (character < ' ' || character == 0x7F)
            appendFormat(out, "\\u%04x", (unsigned)character);
        else
            appendBytes(out, text + i, size);
        i += size ? size : 1;
    }
    appendChar(out, '"');
}

static void appendJsonValue(Buffer *out, const ValueView *value)
{
    if (value->dt == DT_NULL) {
        appendText(out, "null");
    } else if (value->dt == DT_STRING) {
        appendJsonString(out, value->v.chars, value->length);
    } else {
        /* JSON has no number for these. */
        const bool odd =
            (value->dt == DT_FLOAT || value->dt == DT_DOUBLE) && !isfinite(value->v.real);
        appendText(out, odd ? "\"" : "");
        appendScalar(out, value);
        appendText(out, odd ? "\"" : "");
    }
}

static void addJsonRow(Printer *printer, const ValueView *values)
{
    Buffer *out = &printer->out;
    appendText(out, printer->rows == 0 ? "[\n  {" : ",\n  {");
    for (int i = 0; i < printer->schema->numAttr; i++) {
        const char *name = printer->schema->attrNames[i];
        appendText(out, i > 0 ? ", " : "");
        appendJsonString(out, name, strlen(name));
        appendText(out, ": ");
        appendJsonValue(out, &values[i]);
    }
    appendChar(out, '}');
}

/* ---- All formats ---- */

void startPrinter(Printer *printer, Format format, const Schema *schema)
{
    *printer = (Printer){.format = format, .schema = schema};
    printer->widths = allocate((size_t)schema->numAttr, sizeof *printer->widths);
    printer->spelled = allocate((size_t)schema->numAttr, sizeof *printer->spelled);
    if (format == FORMAT_CSV || format == FORMAT_EXCEL)
        addCsvHeader(printer);
}

static Status writeOut(Printer *printer)
{
    Buffer *out = &printer->out;
    clearProgress();
    printer->hasWritten = true;
    if (fwrite(bufferText(out), 1, out->length, stdout) != out->length || fflush(stdout) != 0)
        return fail("cannot write to standard output: %s", strerror(errno));
    out->length = 0;
    return STATUS_OK;
}

/* Every format shows bytes as text. */
static const ValueView *spellBytes(Printer *printer, const ValueView *values)
{
    const int count = printer->schema->numAttr;
    printer->spelling.length = 0;
    for (int i = 0; i < count; i++)
        if (values[i].dt == DT_BYTES)
            appendBytesLiteral(&printer->spelling, &values[i]);
    if (printer->spelling.length == 0)
        return values;
    const char *text = printer->spelling.bytes;
    for (int i = 0; i < count; i++) {
        printer->spelled[i] = values[i];
        if (values[i].dt == DT_BYTES) {
            printer->spelled[i] = (ValueView){DT_STRING, .v.chars = text,
                                              .length = 2 * values[i].length + strlen("x''")};
            text += printer->spelled[i].length;
        }
    }
    return printer->spelled;
}

Status printRow(Printer *printer, const ValueView *values)
{
    values = spellBytes(printer, values);
    if (printer->format == FORMAT_TABLE)
        addAlignedRow(printer, values);
    else if (printer->format == FORMAT_JSON)
        addJsonRow(printer, values);
    else
        addCsvRow(printer, values);
    printer->rows++;
    return printer->out.length < WRITE_BYTES ? STATUS_OK : writeOut(printer);
}

Status finishPrinter(Printer *printer)
{
    if (printer->format == FORMAT_TABLE)
        printAlignedBlock(printer);
    else if (printer->format == FORMAT_JSON)
        appendText(&printer->out, printer->rows == 0 ? "[]\n" : "\n]\n");
    return writeOut(printer);
}

void freePrinter(Printer *printer)
{
    freeBuffer(&printer->out);
    freeBuffer(&printer->block);
    freeBuffer(&printer->spelling);
    free(printer->spelled);
    free(printer->widths);
}

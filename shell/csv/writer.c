#include "csv/writer.h"

#include "csv/number.h"

static bool startsWith(const char *text, size_t length, const char *start)
{
    return length >= strlen(start) && memcmp(text, start, strlen(start)) == 0;
}

bool needsQuotes(const char *text, size_t length)
{
    /* Every delimiter that a reader might guess, and the old mark for the end of a file. */
    static const bool special[256] = {['"'] = true,  [','] = true,  [';'] = true,  ['|'] = true,
                                      ['\t'] = true, ['\n'] = true, ['\r'] = true, [0x1A] = true};
    for (size_t i = 0; i < length; i++)
        if (special[(unsigned char)text[i]])
            return true;
    const CsvCell cell = {.text = (char *)text, .length = length};
    bool truth;
    return length == 0 || trimCell(cell).length != length || isNumber(&cell) ||
           readTruth(&cell, &truth) || startsWith(text, length, "sep=") ||
           startsWith(text, length, "\uFEFF");
}

static void appendQuoted(Buffer *out, const char *prefix, const char *text, size_t length)
{
    appendChar(out, '"');
    appendText(out, prefix);
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"')
            appendChar(out, '"');
        appendChar(out, text[i]);
    }
    appendChar(out, '"');
}

void appendCsvText(Buffer *out, const char *text, size_t length)
{
    if (needsQuotes(text, length))
        appendQuoted(out, "", text, length);
    else
        appendBytes(out, text, length);
}

static bool looksLikeFormula(const char *text, size_t length)
{
    /* The last four are the full-width forms, which East Asian versions accept. */
    static const char *const signs[] = {"=", "+", "-", "@", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    if (startsWith(text, length, "\t") || startsWith(text, length, "\r"))
        return true;
    size_t start = 0;
    while (start < length && (unsigned char)text[start] <= ' ')
        start++;
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (startsWith(text + start, length - start, signs[i]))
            return true;
    return false;
}

void appendSpreadsheetText(Buffer *out, const char *text, size_t length)
{
    if (looksLikeFormula(text, length))
        appendQuoted(out, "'", text, length);
    else
        appendCsvText(out, text, length);
}

#include "csv/gap.h"

#include <ctype.h>
#include <limits.h>
#include <strings.h>

static const char *const marks[] = {
    /* R, pandas and C */
    "NA", "<NA>", "NaN", "-NaN", "NaT", "None",
    /* Databases */
    "NULL", "(null)", "\\N", "0000-00-00", "0000-00-00 00:00:00",
    /* Spreadsheets */
    "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#NULL!", "#REF!", "#NAME?",
    /* People, and statistical offices */
    "N/A", "n.a.", "missing", "?", "-", "--", "---", "\u2013", "\u2014", ".", "..", "..."};

_Static_assert(COUNT_OF(marks) <= 8 * sizeof(GapSet), "a GapSet has a bit for each mark");

enum { LENGTH_BITS = 32 };

/* For each byte, bit N is set if a mark of N bytes starts with it. That rules out most cells. */
static uint32_t lengthsByStart[UCHAR_MAX + 1];

static void tabulateMarks(void)
{
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        const int start = (unsigned char)marks[i][0];
        lengthsByStart[tolower(start)] |= UINT32_C(1) << strlen(marks[i]);
        lengthsByStart[toupper(start)] |= UINT32_C(1) << strlen(marks[i]);
    }
}

int findGap(const CsvCell *cell)
{
    static bool isTabulated;
    if (!isTabulated)
        tabulateMarks();
    isTabulated = true;
    if (cell->length == 0 || cell->length >= LENGTH_BITS ||
        !(lengthsByStart[(unsigned char)cell->text[0]] >> cell->length & 1))
        return NO_GAP;
    for (int i = 0; i < (int)COUNT_OF(marks); i++)
        if ((marks[i][0] | 0x20) == (cell->text[0] | 0x20) && strlen(marks[i]) == cell->length &&
            strncasecmp(cell->text, marks[i], cell->length) == 0)
            return i;
    return NO_GAP;
}

void appendGaps(Buffer *out, GapSet gaps)
{
    const char *separator = "";
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (gaps >> i & 1) {
            appendFormat(out, "%s'%s'", separator, marks[i]);
            separator = ", ";
        }
    }
}

#include "text.h"

#include <locale.h>
#include <wchar.h>
#ifdef __APPLE__
#include <xlocale.h> /* where its older headers keep newlocale */
#endif

static bool isContinuation(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

size_t decodeUtf8(const char *text, size_t length, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (length == 0)
        return 0;
    const unsigned char lead = (unsigned char)text[0];
    if (lead < 0x80) {
        *character = lead;
        return 1;
    }
    const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || size > length)
        return 0;
    uint32_t value = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!isContinuation(text[i]))
            return 0;
        value = value << 6 | ((unsigned char)text[i] & 0x3FU);
    }
    if (value < least[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *character = value;
    return size;
}

bool isUtf8(const char *text, size_t length)
{
    uint32_t character;
    size_t size = 1;
    for (size_t i = 0; i < length && size > 0; i += size)
        size = decodeUtf8(text + i, length - i, &character);
    return size > 0;
}

size_t encodeUtf8(uint32_t character, char *out)
{
    static const uint32_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t size = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, character >>= 6)
        out[i] = (char)(0x80 | (character & 0x3F));
    out[0] = (char)(leads[size] | character);
    return size;
}

/* The C1 controls, the line and paragraph separators, and the overrides of writing direction. */
static bool isWideControl(uint32_t character)
{
    return (character >= 0x80 && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069) || character == 0xFEFF;
}

void appendVisible(Buffer *buffer, const char *text, size_t length)
{
    for (size_t i = 0; i < length;) {
        uint32_t character = 0;
        const size_t size = decodeUtf8(text + i, length - i, &character);
        if (character == '\n' || character == '\r' || character == '\t')
            appendText(buffer, character == '\n' ? "\\n" : character == '\r' ? "\\r" : "\\t");
        else if (size == 0 || character < ' ' || character == 0x7F)
            appendFormat(buffer, "\\x%02X", (unsigned char)text[i]);
        else if (isWideControl(character))
            appendFormat(buffer, "\\u%04X", (unsigned)character);
        else
            appendBytes(buffer, text + i, size);
        i += size ? size : 1;
    }
}

/* The C library knows the widths, but tells only in a UTF-8 locale, whatever the user's may be. */
static locale_t unicodeLocale(void)
{
    static const char *const names[] = {"C.UTF-8", "en_US.UTF-8", "UTF-8", "", "C"};
    static locale_t locale;
    for (size_t i = 0; !locale && i < COUNT_OF(names); i++)
        locale = newlocale(LC_CTYPE_MASK, names[i], (locale_t)0);
    return locale;
}

static size_t characterWidth(uint32_t character)
{
    const locale_t before = uselocale(unicodeLocale());
    const int width = wcwidth((wchar_t)character);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

size_t displayWidth(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t i = 0; i < length;) {
        uint32_t character;
        const size_t size = decodeUtf8(text + i, length - i, &character);
        width += size > 1 ? characterWidth(character) : 1;
        i += size ? size : 1;
    }
    return width;
}

size_t clippedLength(const char *text, size_t length, size_t limit)
{
    if (length <= limit)
        return length;
    while (limit > 0 && isContinuation(text[limit]))
        limit--;
    return limit;
}

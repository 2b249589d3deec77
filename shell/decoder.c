#include "decoder.h"

#include <ctype.h>
#include <errno.h>
#include <unistd.h>

#include "csv/code_pages.h"
#include "report.h"
#include "text.h"

/* Western words have few accented letters in a row; Cyrillic, Greek or Asian ones have many. */
enum { MAX_WESTERN_RUN = 4, SAMPLE_BYTES = 512 };

/* No character has this number. */
enum { STRAY_BYTE = 0x110000 };

static const struct {
    Encoding encoding;
    const char *bytes;
    size_t length;
} byteOrderMarks[] = {
    {ENCODING_UTF8, "\xEF\xBB\xBF", 3},    {ENCODING_UTF32LE, "\xFF\xFE\0\0", 4},
    {ENCODING_UTF32BE, "\0\0\xFE\xFF", 4}, {ENCODING_UTF16LE, "\xFF\xFE", 2},
    {ENCODING_UTF16BE, "\xFE\xFF", 2},
};

/* ---- Names ---- */

static const CodePage *codePageOf(Encoding encoding)
{
    const int position = (int)encoding - ENCODING_WINDOWS_1252;
    return position >= 0 && position < codePageCount ? &codePages[position] : NULL;
}

const char *encodingName(Encoding encoding)
{
    static const char *const unicode[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    if (encoding < ENCODING_UNKNOWN)
        return unicode[encoding];
    return codePageOf(encoding) ? codePageOf(encoding)->name : NULL;
}

/* Whether the name is the first word of `known`, whatever its letter case and hyphens. */
static bool spells(const char *name, const char *known)
{
    for (;; name++, known++) {
        name += strspn(name, "-_ ");
        known += *known == '-';
        if (!*name || !*known || *known == ' ')
            return !*name && (!*known || *known == ' ');
        if (tolower((unsigned char)*name) != tolower((unsigned char)*known))
            return false;
    }
}

Encoding findEncoding(const char *name)
{
    for (int i = 0; i < ENCODING_WINDOWS_1252 + codePageCount; i++) {
        const Encoding encoding = (Encoding)i;
        if (encoding != ENCODING_UNKNOWN && spells(name, encodingName(encoding)))
            return encoding;
        const char *alias = codePageOf(encoding) ? codePageOf(encoding)->aliases : "";
        for (; *alias; alias += strcspn(alias, " "), alias += *alias == ' ')
            if (spells(name, alias))
                return encoding;
    }
    return ENCODING_UNKNOWN;
}

/* ---- Bytes ---- */

void startDecoder(Decoder *decoder, int file, Encoding encoding)
{
    memset(decoder, 0, offsetof(Decoder, raw));
    decoder->file = file;
    decoder->encoding = encoding;
    decoder->guessed = encoding == ENCODING_UNKNOWN;
}

static size_t waiting(const Decoder *decoder)
{
    return decoder->length - decoder->position;
}

static void readMore(Decoder *decoder)
{
    decoder->length = waiting(decoder);
    memmove(decoder->raw, decoder->raw + decoder->position, decoder->length);
    decoder->position = 0;
    ssize_t got;
    do
        got = read(decoder->file, decoder->raw + decoder->length, DECODER_BYTES - decoder->length);
    while (got < 0 && errno == EINTR && !interrupted());
    if (got < 0)
        snprintf(decoder->problem, sizeof decoder->problem, "cannot read: %s", strerror(errno));
    decoder->ended = got <= 0;
    decoder->length += got > 0 ? (size_t)got : 0;
    decoder->bytesRead += got > 0 ? got : 0;
}

/* ---- Which encoding ---- */

/* In UTF-16 the high byte of every digit, delimiter and line end is zero. */
static Encoding encodingByZeros(const char *bytes, size_t length)
{
    size_t zeros[2] = {0, 0};
    length = length < SAMPLE_BYTES ? length : SAMPLE_BYTES;
    for (size_t i = 0; i < length; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > length / 8 && zeros[1] > 1 && zeros[0] <= zeros[1] / 4)
        return ENCODING_UTF16LE;
    if (zeros[0] > length / 8 && zeros[0] > 1 && zeros[1] <= zeros[0] / 4)
        return ENCODING_UTF16BE;
    return ENCODING_UNKNOWN;
}

static void readStart(Decoder *decoder)
{
    decoder->started = true;
    do
        readMore(decoder);
    while (!decoder->ended && decoder->length < 4 && !memchr(decoder->raw, '\n', decoder->length));
    for (size_t i = 0; i < COUNT_OF(byteOrderMarks); i++) {
        const size_t length = byteOrderMarks[i].length;
        if ((decoder->guessed || decoder->encoding == byteOrderMarks[i].encoding) &&
            decoder->length >= length &&
            memcmp(decoder->raw, byteOrderMarks[i].bytes, length) == 0) {
            decoder->encoding = byteOrderMarks[i].encoding;
            decoder->guessed = false;
            decoder->position = length;
            return;
        }
    }
    if (decoder->guessed)
        decoder->encoding = encodingByZeros(decoder->raw, decoder->length);
}

/* ---- One character. Each gives the bytes it took, or 0 if it needs more or has a problem. ---- */

static size_t refuse(Decoder *decoder, const char *problem)
{
    snprintf(decoder->problem, sizeof decoder->problem, "byte 0x%02X %s",
             (unsigned char)decoder->raw[decoder->position], problem);
    return 0;
}

static uint32_t unitAt(const Decoder *decoder, size_t offset, size_t size)
{
    const bool big = decoder->encoding == ENCODING_UTF16BE || decoder->encoding == ENCODING_UTF32BE;
    const char *bytes = decoder->raw + decoder->position + offset;
    uint32_t unit = 0;
    for (size_t i = 0; i < size; i++)
        unit = unit << 8 | (unsigned char)bytes[big ? i : size - 1 - i];
    return unit;
}

/* UTF-16 writes a character beyond 0xFFFF as two units, whose top six bits are 0x36 and 0x37. */
static size_t takeUnits(Decoder *decoder, size_t size, uint32_t *character)
{
    const bool paired = size == 2 && waiting(decoder) >= 2 && unitAt(decoder, 0, 2) >> 10 == 0x36;
    if (waiting(decoder) < (paired ? 4 : size))
        return decoder->ended ? refuse(decoder, "starts a character that is cut off") : 0;
    *character = unitAt(decoder, 0, size);
    if (paired && unitAt(decoder, 2, 2) >> 10 == 0x37) {
        *character = 0x10000 + ((*character & 0x3FF) << 10 | (unitAt(decoder, 2, 2) & 0x3FF));
        return 4;
    }
    if (*character > 0x10FFFF || (*character >= 0xD800 && *character <= 0xDFFF))
        return refuse(decoder, "starts no valid character");
    return size;
}

/* `asUtf8` is what the bytes here would be in UTF-8, or 0. */
static size_t takeByte(Decoder *decoder, uint32_t asUtf8, uint32_t *character)
{
    const unsigned char byte = (unsigned char)decoder->raw[decoder->position];
    *character = codePageOf(decoder->encoding)->characters[byte - 0x80];
    if (*character == 0)
        return refuse(decoder, "is not used in that encoding");
    if (!decoder->guessed)
        return 1;
    /*
     * Some pairs of bytes are valid UTF-8 by chance, such as a sharp s before a curly quote. But
     * one that gives a Latin letter or a symbol shows that the file mixes two encodings.
     */
    if ((asUtf8 >= 0xA0 && asUtf8 < 0x180) || asUtf8 >= 0x2000)
        return refuse(decoder, "starts UTF-8, but earlier text is not UTF-8");
    if ((byte < 0xA0 && *character == byte) || ++decoder->foreignRun > MAX_WESTERN_RUN)
        return refuse(decoder, "is in text that is not UTF-8 and does not look like Windows-1252");
    return 1;
}

/* The first byte beyond ASCII decides between UTF-8 and Windows-1252. */
static size_t takeBeyondAscii(Decoder *decoder, uint32_t *character)
{
    const char *bytes = decoder->raw + decoder->position;
    uint32_t asUtf8 = 0;
    const size_t size = decodeUtf8(bytes, waiting(decoder), &asUtf8);
    if (size == 0 && waiting(decoder) < MAX_UTF8_BYTES && !decoder->ended &&
        !memchr(bytes, '\n', waiting(decoder)))
        return 0;
    if (decoder->encoding == ENCODING_UNKNOWN)
        decoder->encoding = size ? ENCODING_UTF8 : ENCODING_WINDOWS_1252;
    if (decoder->encoding != ENCODING_UTF8)
        return takeByte(decoder, asUtf8, character);
    *character = size ? asUtf8 : STRAY_BYTE;
    if (size == 0 && decoder->passesStrayBytes) {
        decoder->passedStrayByte = true;
        return 1;
    }
    if (size == 0)
        refuse(decoder, decoder->guessed ? "is not UTF-8, but earlier text is" : "is not UTF-8");
    return size;
}

/* ---- Many characters ---- */

static size_t countAscii(const char *bytes, size_t limit)
{
    size_t count = 0;
    for (uint64_t word; count + sizeof word <= limit; count += sizeof word) {
        memcpy(&word, bytes + count, sizeof word);
        if (word & 0x8080808080808080U)
            break;
    }
    while (count < limit && (unsigned char)bytes[count] < 0x80)
        count++;
    return count;
}

/* Copies what needs no converting: ASCII, and in a file of UTF-8 every valid character. */
static size_t copyUnchanged(Decoder *decoder, char *out, size_t capacity)
{
    const char *bytes = decoder->raw + decoder->position;
    const size_t limit = waiting(decoder) < capacity ? waiting(decoder) : capacity;
    size_t count = countAscii(bytes, limit);
    for (uint32_t character; decoder->encoding == ENCODING_UTF8;) {
        const size_t size = decodeUtf8(bytes + count, limit - count, &character);
        if (size == 0)
            break;
        count += size + countAscii(bytes + count + size, limit - count - size);
    }
    memcpy(out, bytes, count);
    decoder->position += count;
    if (count > 0)
        decoder->foreignRun = 0;
    return count;
}

static size_t unitSize(Encoding encoding)
{
    if (encoding == ENCODING_UTF16LE || encoding == ENCODING_UTF16BE)
        return 2;
    return encoding == ENCODING_UTF32LE || encoding == ENCODING_UTF32BE ? 4 : 1;
}

static size_t decodeWaiting(Decoder *decoder, char *out, size_t capacity)
{
    const size_t unit = unitSize(decoder->encoding);
    size_t count = 0;
    for (;;) {
        if (unit == 1)
            count += copyUnchanged(decoder, out + count, capacity - count);
        if (waiting(decoder) == 0 || capacity - count < MAX_UTF8_BYTES)
            return count;
        uint32_t character = 0;
        const size_t taken =
            unit == 1 ? takeBeyondAscii(decoder, &character) : takeUnits(decoder, unit, &character);
        if (taken == 0)
            return count;
        if (character == STRAY_BYTE)
            out[count++] = decoder->raw[decoder->position];
        else
            count += encodeUtf8(character, out + count);
        decoder->position += taken;
    }
}

size_t readDecoded(Decoder *decoder, char *out, size_t capacity)
{
    if (!decoder->started)
        readStart(decoder);
    while (!decoder->problem[0]) {
        const size_t count = decodeWaiting(decoder, out, capacity);
        if (count > 0 || decoder->ended || decoder->problem[0])
            return count;
        readMore(decoder);
    }
    return 0;
}

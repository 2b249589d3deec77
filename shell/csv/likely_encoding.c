/*
 * The words that have bytes beyond ASCII are read in every code page, and those that no language
 * would spell so are counted.
 */
#include "csv/likely_encoding.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <unistd.h>

#include "csv/code_pages.h"
#include "text.h"

enum { SAMPLE_WORDS = 500, MAX_WORD_BYTES = 32, MAX_SUGGESTIONS = 3, READ_BYTES = 16 * 1024 };

/* A guess is unlikely once one word in so many is odd, and another page has a third as many. */
enum { WORDS_PER_ODD_ONE = 10, BETTER_BY = 3 };

/* Even in the right page, one word in so many may be odd. */
enum { WORDS_PER_TYPO = 100 };

/* A run of ASCII letters and of bytes beyond ASCII, with at least one of those. */
typedef struct {
    int64_t line;
    size_t length;
    unsigned char bytes[MAX_WORD_BYTES];
} Word;

typedef struct {
    Word words[SAMPLE_WORDS];
    int count;
} Words;

/* ---- Characters ---- */

/* The letters that each language in Latin script adds to ASCII. */
static const char *const alphabets[] = {
    "àâæçéèêëîïôœùûüÿ",     /* French */
    "äöüßé",                /* German */
    "áéíóúüñ",              /* Spanish, Irish */
    "àáâãçéêíóôõúü",        /* Portuguese */
    "àçèéìíïòóùúü",         /* Italian, Catalan */
    "åäöæøéóòêü",           /* Danish, Norwegian, Swedish */
    "áðéíóúýþæö",           /* Icelandic */
    "ðíóúýæø",              /* Faroese, but for its á: øá is far more often Czech */
    "äöõüšž",               /* Estonian, Finnish */
    "áäčďéěíĺľňóôŕřšťúůýž", /* Czech, Slovak */
    "ąćęłńóśźż",            /* Polish */
    "áéíóöőúüű",            /* Hungarian */
    "čćđšž",                /* Croatian, Slovene */
    "ăâîşţșț",              /* Romanian */
    "âçğıîöşûü",            /* Turkish */
    "ąčęėįšųūž",            /* Lithuanian */
    "āčēģīķļņšūž",          /* Latvian */
};

/* The other scripts. Each counts as one more alphabet, which does not mix with ASCII. */
static const struct {
    uint32_t first;
    uint32_t last;
} scripts[] = {{0x3AC, 0x3CE}, {0x430, 0x491}, {0x5B0, 0x5EA}, {0x621, 0x6D2}, {0xE01, 0xE4E}};

enum { LATIN_ALPHABETS = (1 << COUNT_OF(alphabets)) - 1 };

typedef enum {
    LETTER,
    JOINER, /* may stand between letters, as an apostrophe does */
    SIGN,   /* may stand beside a word, as a currency does */
    NOISE   /* has no place near a letter */
} Role;

typedef struct {
    Role role;
    bool isCapital;
    bool isAscii;
    uint32_t alphabets; /* a bit for each that has this letter */
} Character;

static bool isAmong(uint32_t character, const char *characters)
{
    char text[MAX_UTF8_BYTES + 1] = {0};
    encodeUtf8(character, text);
    return character && strstr(characters, text);
}

/* Covers only the letters of the code pages. Every accented Greek capital gives the same one. */
static uint32_t smallLetter(uint32_t c)
{
    if ((c >= 0xC0 && c <= 0xDE && c != 0xD7) || (c >= 0x391 && c <= 0x3AB) ||
        (c >= 0x410 && c <= 0x42F))
        return c + 0x20;
    if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E))
        return c + c % 2;
    if (c == 0x178)
        return 0xFF;
    if ((c >= 0x100 && c <= 0x177) || (c >= 0x218 && c <= 0x21B) || c == 0x490)
        return c | 1;
    if (c >= 0x386 && c <= 0x38F)
        return 0x3AC;
    return c >= 0x400 && c <= 0x40F ? c + 0x50 : c;
}

static Character describe(uint32_t code)
{
    const uint32_t small = smallLetter(code);
    Character character = {LETTER, .isCapital = small != code};
    for (size_t i = 0; i < COUNT_OF(alphabets); i++)
        character.alphabets |= (uint32_t)isAmong(small, alphabets[i]) << i;
    for (size_t i = 0; i < COUNT_OF(scripts); i++)
        if (small >= scripts[i].first && small <= scripts[i].last)
            character.alphabets = 1U << (COUNT_OF(alphabets) + i);
    if (!character.alphabets)
        character.role = isAmong(code, "\u00A0\u00AD’‘´–—…·ºª°×µ®™،؛؟") ? JOINER
                         : isAmong(code, "“”„«»¿¡•€£¥¢§©±²³¼½¾‰№")      ? SIGN
                                                                        : NOISE;
    return character;
}

/* ---- Words ---- */

/* A code page's bytes from 0x80 on. */
typedef struct {
    const CodePage *page;
    Character characters[128];
    bool isDescribed[128];
} Reading;

static Character characterAt(Reading *reading, const Word *word, size_t position)
{
    if (position >= word->length)
        return (Character){.role = JOINER};
    const unsigned char byte = word->bytes[position];
    if (byte < 0x80)
        return (Character){LETTER, byte < 'a', true, LATIN_ALPHABETS};
    if (!reading->isDescribed[byte - 0x80])
        reading->characters[byte - 0x80] = describe(reading->page->characters[byte - 0x80]);
    reading->isDescribed[byte - 0x80] = true;
    return reading->characters[byte - 0x80];
}

static bool isOdd(Reading *reading, const Word *word)
{
    Character before = {.role = JOINER};
    uint32_t possible = UINT32_MAX;
    int accentsInRow = 0;
    for (size_t i = 0; i < word->length; i++) {
        const Character now = characterAt(reading, word, i);
        const bool afterLetter = before.role == LETTER;
        if (now.role == NOISE && word->length > 1)
            return true;
        if (now.role == SIGN && afterLetter && characterAt(reading, word, i + 1).role == LETTER)
            return true;
        if (now.role == LETTER && now.isCapital && afterLetter && !before.isCapital &&
            !(now.isAscii && before.isAscii))
            return true;
        possible = now.role == LETTER ? possible & now.alphabets : UINT32_MAX;
        accentsInRow = !now.isAscii && now.alphabets & LATIN_ALPHABETS ? accentsInRow + 1 : 0;
        if (!possible || accentsInRow > 3)
            return true;
        before = now;
    }
    return false;
}

static int countOdd(const CodePage *page, const Words *sample, const Word **first)
{
    Reading reading = {.page = page};
    int count = 0;
    for (int i = 0; i < sample->count; i++)
        if (isOdd(&reading, &sample->words[i]) && count++ == 0 && first)
            *first = &sample->words[i];
    return count;
}

static void appendWord(Buffer *out, const CodePage *page, const Word *word)
{
    for (size_t i = 0; i < word->length; i++) {
        const unsigned char byte = word->bytes[i];
        const uint32_t character = byte < 0x80 ? byte : page->characters[byte - 0x80];
        out->length += encodeUtf8(character ? character : 0xFFFD, reserve(out, MAX_UTF8_BYTES));
    }
}

/* ---- The file ---- */

/* A word that is ASCII says nothing, and one that is UTF-8 is another mistake. */
static void keepWord(Words *sample, const Word *word)
{
    if (!isUtf8((const char *)word->bytes, word->length) && sample->count < SAMPLE_WORDS)
        sample->words[sample->count++] = *word;
}

static Status collectWords(const CsvInput *input, Words *sample)
{
    unsigned char bytes[READ_BYTES];
    unsigned char previous = 0;
    Word word = {.line = 1};
    ssize_t got = 1;
    for (off_t at = input->start; got > 0 && sample->count < SAMPLE_WORDS; at += got) {
        got = pread(input->file, bytes, sizeof bytes, at);
        for (ssize_t i = 0; i < got; previous = bytes[i++]) {
            const unsigned char byte = bytes[i];
            if (byte < 0x80 && ((byte | 0x20) < 'a' || (byte | 0x20) > 'z')) {
                keepWord(sample, &word);
                word.length = 0;
                word.line += byte == '\r' || (byte == '\n' && previous != '\r');
            } else if (word.length < MAX_WORD_BYTES) {
                word.bytes[word.length++] = byte;
            }
        }
    }
    keepWord(sample, &word);
    return got < 0 ? fail("cannot read %s: %s", input->name, strerror(errno)) : STATUS_OK;
}

static bool isOddIn(const CodePage *page, const Word *word)
{
    return isOdd(&(Reading){.page = page}, word);
}

/* Lists the pages with the fewest odd words, up to `most`, each with its reading of `word`. */
static void suggestPages(Buffer *out, const Words *sample, const Word *word, int most)
{
    int *odd = allocate((size_t)codePageCount, sizeof *odd);
    int least = most;
    for (int i = 0; i < codePageCount; i++) {
        odd[i] = isOddIn(&codePages[i], word) ? INT_MAX : countOdd(&codePages[i], sample, NULL);
        least = odd[i] < least ? odd[i] : least;
    }
    Buffer shown = {0};
    for (int i = 0, listed = 0; i < codePageCount && listed < MAX_SUGGESTIONS; i++) {
        if (odd[i] > most || odd[i] > least + sample->count / WORDS_PER_TYPO)
            continue;
        shown.length = 0;
        appendText(&shown, " for '");
        appendWord(&shown, &codePages[i], word);
        appendChar(&shown, '\'');
        if (!strstr(bufferText(out), bufferText(&shown)))
            appendFormat(out, "%s--encoding %s%s", listed++ ? ", " : "", codePages[i].name,
                         bufferText(&shown));
    }
    freeBuffer(&shown);
    free(odd);
}

static const Word *firstOfSeveralBytes(const Words *sample)
{
    for (int i = 0; i < sample->count; i++)
        if (sample->words[i].length > 1)
            return &sample->words[i];
    return &sample->words[0];
}

static Status judgeWords(const CsvInput *input, const Words *sample, bool reportsGuess)
{
    const CodePage *guess = &codePages[0];
    const Word *word = firstOfSeveralBytes(sample);
    const int odd = countOdd(guess, sample, &word);
    Buffer shown = {0};
    Buffer advice = {0};
    appendWord(&shown, guess, word);
    if (odd * WORDS_PER_ODD_ONE >= sample->count)
        suggestPages(&advice, sample, word, odd / BETTER_BY);
    const Status status = advice.length > 0 ? STATUS_FAILED : STATUS_OK;
    if (status != STATUS_OK)
        note("%s, line %" PRId64 ": '%s' is not UTF-8 and does not look like %s; give %s, or "
             "--encoding %s if it is right",
             input->name, word->line, bufferText(&shown), guess->name, bufferText(&advice),
             guess->name);
    else if (reportsGuess)
        note("guessed that the encoding is %s, in which line %" PRId64 " has '%s' (--encoding)",
             guess->name, word->line, bufferText(&shown));
    freeBuffer(&shown);
    freeBuffer(&advice);
    return status;
}

Status checkGuessedCodePage(const CsvInput *input, bool reportsGuess)
{
    Words *sample = allocate(1, sizeof *sample);
    Status status = collectWords(input, sample);
    if (status == STATUS_OK && sample->count > 0)
        status = judgeWords(input, sample, reportsGuess);
    free(sample);
    return status;
}

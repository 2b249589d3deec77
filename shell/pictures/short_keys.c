/*
 * A key keeps each character at which some other key first differs from it, so no two look alike.
 * Those are its telling characters. The remaining columns go to the words and numbers around them,
 * and then to the key's start.
 */
#include "short_keys.h"

#include <ctype.h>

#include "text.h"

enum { KEY_COLUMNS = 16 };

/* ---- The keys of a picture ---- */

static void addKeys(const Figure *figure, KeySet *set)
{
    for (int i = 0; i < figure->count; i++, set->count++)
        if (set->keys)
            set->keys[set->count].text = figure->keys[i].text;
    for (int i = 0; figure->children && i <= figure->count; i++)
        if (figure->children[i])
            addKeys(figure->children[i], set);
}

static int compareTexts(const void *one, const void *other)
{
    return strcmp(((const SortedKey *)one)->text, ((const SortedKey *)other)->text);
}

static size_t sharedBytes(const char *a, const char *b)
{
    size_t shared = 0;
    while (a[shared] && a[shared] == b[shared])
        shared++;
    return clippedLength(b, strlen(b), shared);
}

static void linkKeys(const KeySet *set)
{
    SortedKey *keys = set->keys;
    for (int i = 1; i < set->count; i++) {
        int left = i - 1;
        keys[i].shared = sharedBytes(keys[i - 1].text, keys[i].text);
        while (left > 0 && keys[left].shared >= keys[i].shared)
            left = keys[left].left;
        keys[i].left = left;
    }
    for (int i = set->count - 1; i > 0; i--) {
        int right = i + 1;
        while (right < set->count && keys[right].shared >= keys[i].shared)
            right = keys[right].right;
        keys[i].right = right;
    }
}

void collectKeys(const Picture *picture, KeySet *set)
{
    KeySet all = {0};
    addKeys(picture->root, &all);
    all = (KeySet){allocate((size_t)all.count, sizeof(SortedKey)), 0};
    addKeys(picture->root, &all);
    qsort(all.keys, (size_t)all.count, sizeof(SortedKey), compareTexts);
    *set = (KeySet){all.keys, 0};
    for (int i = 0; i < all.count; i++)
        if (i == 0 || compareTexts(&all.keys[i], &set->keys[set->count - 1]) != 0)
            set->keys[set->count++] = all.keys[i];
    linkKeys(set);
}

void freeKeySet(KeySet *set)
{
    free(set->keys);
}

/* ---- One key ---- */

typedef enum { DROPPED, KEPT, TELLING } Fate;

typedef struct {
    const char *text;
    size_t length;
    Fate *fates; /* at the first byte of each character */
} Cut;

static size_t after(const Cut *cut, size_t at)
{
    uint32_t character;
    return at + decodeUtf8(cut->text + at, cut->length - at, &character);
}

static size_t before(const Cut *cut, size_t at)
{
    return clippedLength(cut->text, cut->length, at - 1);
}

/*
 * Each run of dropped characters becomes "…". A run of one stays, as the mark would be no shorter.
 */
static char *textOf(const Cut *cut)
{
    Buffer text = {0};
    for (size_t at = 0, end; at < cut->length; at = end) {
        const size_t next = end = after(cut, at);
        while (cut->fates[at] == DROPPED && end < cut->length && cut->fates[end] == DROPPED)
            end = after(cut, end);
        if (end == next)
            appendBytes(&text, cut->text + at, end - at);
        else
            appendText(&text, "…");
    }
    return bufferText(&text);
}

static bool keepIfItFits(const Cut *cut, size_t at)
{
    if (cut->fates[at] != DROPPED)
        return true;
    cut->fates[at] = KEPT;
    char *text = textOf(cut);
    if (displayWidth(text, strlen(text)) > KEY_COLUMNS)
        cut->fates[at] = DROPPED;
    free(text);
    return cut->fates[at] == KEPT;
}

static bool inOneWord(char a, char b)
{
    const bool digits = isdigit((unsigned char)a) && isdigit((unsigned char)b);
    return digits ||
           ((isalpha((unsigned char)a) || a & 0x80) && (isalpha((unsigned char)b) || b & 0x80));
}

static void keepWordAround(const Cut *cut, size_t at)
{
    const char *text = cut->text;
    size_t end = after(cut, at);
    while (inOneWord(text[at], text[end]) && keepIfItFits(cut, end))
        end = after(cut, end);
    size_t start = at;
    while (start > 0 && inOneWord(text[at], text[start - 1]) &&
           keepIfItFits(cut, before(cut, start)))
        start = before(cut, start);
}

/* If the other key only goes on where this one ends, the last character is the telling one. */
static void markTelling(const Cut *cut, size_t at)
{
    cut->fates[at < cut->length ? at : before(cut, at)] = TELLING;
}

char *shortKey(const KeySet *set, const char *text)
{
    const size_t length = strlen(text);
    if (length == 0)
        return copyText("\"\"", 2);
    if (displayWidth(text, length) <= KEY_COLUMNS)
        return copyText(text, length);

    const Cut cut = {text, length, allocate(length, sizeof(Fate))};
    const SortedKey *key = bsearch(&(SortedKey){.text = text}, set->keys, (size_t)set->count,
                                   sizeof(SortedKey), compareTexts);
    const int position = (int)(key - set->keys);
    for (int i = position; i > 0; i = set->keys[i].left)
        markTelling(&cut, set->keys[i].shared);
    for (int i = position + 1; i < set->count; i = set->keys[i].right)
        markTelling(&cut, set->keys[i].shared);
    for (size_t at = length; at-- > 0;)
        if (cut.fates[at] == TELLING)
            keepWordAround(&cut, at);
    for (size_t at = 0; at < length && keepIfItFits(&cut, at);)
        at = after(&cut, at);
    char *shown = textOf(&cut);
    free(cut.fates);
    return shown;
}

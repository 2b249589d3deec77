#include "ex_letters.h"

#include <string.h>

enum { LONGEST_QUOTE = 60 };

/* From `first` to `last`, every `step`-th code point is a capital; its small is `further` on. */
static const struct {
    unsigned first, last, step, further;
} capitals[] = {
    {'A', 'Z', 1, 32},     {0xC0, 0xD6, 1, 32},   {0xD8, 0xDE, 1, 32},   {0x100, 0x12E, 2, 1},
    {0x132, 0x136, 2, 1},  {0x139, 0x147, 2, 1},  {0x14A, 0x176, 2, 1},  {0x179, 0x17D, 2, 1},
    {0x386, 0x386, 1, 38}, {0x388, 0x38A, 1, 37}, {0x38C, 0x38C, 1, 64}, {0x38E, 0x38F, 1, 63},
    {0x391, 0x3AB, 1, 32}, {0x3C2, 0x3C2, 1, 1},  {0x400, 0x40F, 1, 80}, {0x410, 0x42F, 1, 32},
};

/* Steps over one character of up to two bytes, or else one byte, and returns its small form. */
static unsigned nextSmall(const char *text, size_t length, size_t *at)
{
    unsigned code = (unsigned char)text[(*at)++];
    if (code >= 0xC2 && code <= 0xDF && *at < length && ex_continuesCharacter(text[*at]))
        code = (code & 0x1F) << 6 | ((unsigned char)text[(*at)++] & 0x3F);
    else if (code >= 0x80)
        return code << 16; /* apart from every letter */
    for (size_t i = 0; i < sizeof capitals / sizeof *capitals && code >= capitals[i].first; i++)
        if (code <= capitals[i].last && (code - capitals[i].first) % capitals[i].step == 0)
            return code + capitals[i].further;
    return code;
}

bool ex_equalsAnyCase(const char *text, size_t length, const char *word)
{
    if (strlen(word) != length) /* both cases of these letters are equally long */
        return false;
    for (size_t inText = 0, inWord = 0; inText < length;)
        if (nextSmall(text, length, &inText) != nextSmall(word, length, &inWord))
            return false;
    return true;
}

int ex_quotedLength(const char *text, size_t length)
{
    if (length <= LONGEST_QUOTE)
        return (int)length;
    int kept = LONGEST_QUOTE;
    while (kept > 0 && ex_continuesCharacter(text[kept]))
        kept--;
    return kept;
}

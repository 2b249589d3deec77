/* Helpers for calls on page files. */
#ifndef MINIDB_GRADE_STORAGE_H
#define MINIDB_GRADE_STORAGE_H

#include "grade_answers.h"
#include "storage_mgr.h"

enum { PAGE_PATTERNS = 100 };

SOMETIMES_UNUSED static SM_FileHandle file1, file2;

/* A page of text that starts with its number. Only its last byte is zero. */
static inline char *letters(int number)
{
    static char bytes[PAGE_SIZE];
    const int start = snprintf(bytes, sizeof bytes, "%02d", number);
    for (int i = start; i < PAGE_SIZE - 1; i++)
        bytes[i] = (char)('a' + (i / 7 + i * (number % 25 + 1)) % 26);
    bytes[PAGE_SIZE - 1] = '\0';
    return bytes;
}

/* A page with bytes of every value, and many zeros among them. */
static inline char *anyBytes(int number)
{
    static char bytes[PAGE_SIZE];
    for (int i = 0; i < PAGE_SIZE; i++)
        bytes[i] = (char)(i % 11 == 3 ? 0 : number + 128 + i);
    return bytes;
}

static char pageRead[PAGE_SIZE];

/* Room for a page, filled so that a read that does nothing shows. */
static inline char *blankPage(void)
{
    return memset(pageRead, '?', sizeof pageRead);
}

/* Says which page the bytes are, such as letters(3), or for how many bytes they match one. */
static inline const char *sayBytes(const char *bytes)
{
    static const char zeros[PAGE_SIZE];
    if (!bytes)
        return sayAnew("a NULL pointer for the page's bytes");
    const int first = (unsigned char)bytes[0];
    const char *meant = zeros;
    sayAnew("a page of zeros");
    if (first >= '0' && first <= '9' && bytes[1] >= '0' && bytes[1] <= '9') {
        const int number = (first - '0') * 10 + bytes[1] - '0';
        meant = letters(number);
        sayAnew("letters(%d)", number);
    } else if (first >= 128 && first < 128 + PAGE_PATTERNS) {
        meant = anyBytes(first - 128);
        sayAnew("anyBytes(%d)", first - 128);
    }
    int same = 0;
    while (same < PAGE_SIZE && bytes[same] == meant[same])
        same++;
    if (same == PAGE_SIZE)
        return answerText;
    if (same < 2)
        return sayAnew("bytes that were never written to the page");
    return sayMore(" for %d bytes, and then something else", same);
}

static inline const char *sayRead(RC rc)
{
    return rc == RC_OK ? sayBytes(pageRead) : sayCode(rc);
}

#endif

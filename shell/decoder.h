/* Reads text in the encodings that people save files in, and gives it as UTF-8. */
#ifndef MINIDB_SHELL_DECODER_H
#define MINIDB_SHELL_DECODER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    ENCODING_UTF8,
    ENCODING_UTF16LE,
    ENCODING_UTF16BE,
    ENCODING_UTF32LE,
    ENCODING_UTF32BE,
    ENCODING_UNKNOWN,     /* to be guessed; it stays so while there is nothing but ASCII */
    ENCODING_WINDOWS_1252 /* the other code pages follow it, in the order of `codePages` */
} Encoding;

/* NULL for ENCODING_UNKNOWN, and beyond the last code page. */
const char *encodingName(Encoding encoding);

/* By name or alias, whatever its letter case and hyphens. ENCODING_UNKNOWN if there is none. */
Encoding findEncoding(const char *name);

enum { DECODER_BYTES = 64 * 1024, MIN_DECODED_BYTES = 4 };

typedef struct {
    int file;
    Encoding encoding;
    bool guessed;      /* neither the caller nor a byte-order mark named the encoding */
    int64_t bytesRead; /* from the file */
    char problem[160]; /* why the text ended early; empty if it did not */
    /* If the caller sets this, a stray byte in UTF-8 is no problem, and is given as it is. */
    bool passesStrayBytes;
    bool passedStrayByte;

    bool started;
    bool ended;
    int foreignRun; /* bytes beyond ASCII in a row */
    size_t position;
    size_t length;
    char raw[DECODER_BYTES];
} Decoder;

/* Reads from the descriptor's position on. A byte-order mark is dropped. */
void startDecoder(Decoder *decoder, int file, Encoding encoding);

/*
 * Puts whole characters into `out`, whose capacity must be MIN_DECODED_BYTES or more, and returns
 * their length. It waits for input only while it has nothing to give, so it serves a terminal too.
 * Returns 0 at the end, and at a problem once all the text before that has been given.
 */
size_t readDecoded(Decoder *decoder, char *out, size_t capacity);

#endif

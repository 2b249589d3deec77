/*
 * Reads the lines of a script, a data file or a terminal as UTF-8, in any encoding and line ending.
 */
#ifndef MINIDB_SHELL_LINE_READER_H
#define MINIDB_SHELL_LINE_READER_H

#include "buffer.h"
#include "decoder.h"

typedef struct {
    /* The caller may set these two. The function runs before each read; false ends the input. */
    bool (*beforeRead)(void *context);
    void *context;

    int64_t number;      /* of the line last given, from 1 */
    const char *text;    /* that line, without its end */
    const char *problem; /* why that line cannot be read, or NULL */

    Decoder decoder;
    Buffer line;
    char problemText[sizeof(Decoder){0}.problem];
    bool ended;
    bool afterReturn;
    size_t position;
    size_t length;
    char decoded[DECODER_BYTES];
} LineReader;

/* The caller keeps the descriptor, and closes it. */
LineReader *openLineReader(int file);
void closeLineReader(LineReader *reader);

/* Gives the next line, which may be blank or have a problem. False at the end. */
bool readLine(LineReader *reader);

/* True if the text has turned out not to be Unicode, so that its code page is a guess. */
bool guessedCodePage(const LineReader *reader);

#endif

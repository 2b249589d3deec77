#include "line_reader.h"

#include "report.h"
#include "text.h"

enum { MAX_LINE_BYTES = 64 << 20 };

LineReader *openLineReader(int file)
{
    LineReader *reader = allocate(1, sizeof *reader);
    startDecoder(&reader->decoder, file, ENCODING_UNKNOWN);
    return reader;
}

void closeLineReader(LineReader *reader)
{
    freeBuffer(&reader->line);
    free(reader);
}

bool guessedCodePage(const LineReader *reader)
{
    return reader->decoder.encoding == ENCODING_WINDOWS_1252;
}

static void setProblem(LineReader *reader, const char *problem)
{
    if (reader->problem)
        return;
    snprintf(reader->problemText, sizeof reader->problemText, "%s", problem);
    reader->problem = reader->problemText;
}

/* A bad byte spoils only its own line. After bad UTF-16 or a failed read there is no going on. */
static void passProblem(LineReader *reader)
{
    Decoder *decoder = &reader->decoder;
    const size_t waiting = decoder->length - decoder->position;
    uint32_t character;
    if (guessedCodePage(reader) &&
        decodeUtf8(decoder->raw + decoder->position, waiting, &character) > 1) {
        decoder->encoding = ENCODING_UTF8;
    } else {
        setProblem(reader, decoder->problem);
        reader->ended =
            !waiting || (decoder->encoding != ENCODING_UTF8 && !guessedCodePage(reader));
        decoder->position += !reader->ended;
    }
    decoder->problem[0] = '\0';
}

static void refill(LineReader *reader)
{
    Decoder *decoder = &reader->decoder;
    const bool mustRead = decoder->position == decoder->length;
    reader->position = reader->length = 0;
    if (interrupted() || (mustRead && reader->beforeRead && !reader->beforeRead(reader->context))) {
        /* Half a line could mean something else than the whole. */
        reader->line.length = 0;
        reader->ended = true;
        return;
    }
    reader->length = readDecoded(decoder, reader->decoded, sizeof reader->decoded);
    if (reader->length > 0 || interrupted())
        return;
    if (decoder->problem[0])
        passProblem(reader);
    else
        reader->ended = true;
}

/* Moves what is decoded to the line, and says whether the line's end was among it. */
static bool takeDecoded(LineReader *reader)
{
    while (reader->position < reader->length) {
        const char character = reader->decoded[reader->position++];
        const bool secondHalf = reader->afterReturn && character == '\n';
        reader->afterReturn = character == '\r';
        if (secondHalf)
            continue;
        if (character == '\r' || character == '\n')
            return true;
        if (character == '\0')
            setProblem(reader, "there is a zero byte in it");
        else if (reader->line.length == MAX_LINE_BYTES)
            setProblem(reader, "it is longer than 64 MiB");
        else
            appendChar(&reader->line, character);
    }
    return false;
}

bool readLine(LineReader *reader)
{
    reader->line.length = 0;
    reader->problem = NULL;
    bool complete;
    while (!(complete = takeDecoded(reader)) && !reader->ended)
        refill(reader);
    if (!complete && reader->line.length == 0 && !reader->problem)
        return false;
    reader->number++;
    reader->text = bufferText(&reader->line);
    return true;
}

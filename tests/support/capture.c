#include "capture.h"

#include <fcntl.h>
#include <unistd.h>

#include "testing.h"

static const char CAPTURE_FILE[] = "captured.txt";
static int realOutput;

void beginCapture(void)
{
    const int file = open(CAPTURE_FILE, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    realOutput = dup(STDOUT_FILENO);
    EXPECT(file >= 0 && realOutput >= 0 && fflush(stdout) == 0);
    EXPECT(dup2(file, STDOUT_FILENO) >= 0 && close(file) == 0);
}

char *endCapture(void)
{
    EXPECT(fflush(stdout) == 0);
    EXPECT(dup2(realOutput, STDOUT_FILENO) >= 0 && close(realOutput) == 0);
    size_t size;
    return readFile(CAPTURE_FILE, &size);
}

void expectCaptured(const char *file, int line, const char *expected, char *text)
{
    if (!text || strcmp(text, expected) != 0)
        ck_abort_msg("%s:%d: expected\n%.1500s\nbut got\n%.1500s", file, line, expected,
                     text ? text : "NULL");
    free(text);
}

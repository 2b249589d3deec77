#include "child.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testing.h"

static _Noreturn void becomeCommand(const char *arguments, int input, int output)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    dup2(input, STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    setenv("TMPDIR", "tmp", 1);
    execl("/bin/sh", "sh", "-c", "eval \"exec \\\"\\$MINIDB\\\" $0\"", arguments, (char *)NULL);
    _exit(127);
}

void startChild(Child *child, Wiring wiring, const char *arguments)
{
    int input[2];
    int output[2];
    if (wiring == ON_TERMINAL) {
        output[0] = posix_openpt(O_RDWR | O_NOCTTY);
        EXPECT(output[0] >= 0 && grantpt(output[0]) == 0 && unlockpt(output[0]) == 0);
        output[1] = open(ptsname(output[0]), O_RDWR | O_NOCTTY);
        input[0] = dup(output[1]);
        input[1] = dup(output[0]);
    } else {
        EXPECT(pipe(input) == 0 && pipe(output) == 0);
    }
    mkdir("tmp", 0700);
    child->input = input[1];
    child->output = output[0];
    child->pid = fork();
    EXPECT(child->pid >= 0);
    if (child->pid == 0) {
        close(child->input);
        close(child->output);
        becomeCommand(arguments, input[0], output[1]);
    }
    close(input[0]);
    close(output[1]);
}

void type(Child *child, const char *text)
{
    EXPECT(write(child->input, text, strlen(text)) == (ssize_t)strlen(text));
}

const char *awaitText(Child *child, const char *text)
{
    const size_t wanted = strlen(text);
    size_t length = 0;
    while (length < wanted || memcmp(child->heard + length - wanted, text, wanted) != 0) {
        child->heard[length] = '\0';
        if (length + 1 == sizeof child->heard || read(child->output, child->heard + length, 1) != 1)
            ck_abort_msg("no \"%s\" in: %.1000s", text, child->heard);
        length++;
    }
    child->heard[length] = '\0';
    return child->heard;
}

int endChild(Child *child, int signalNumber)
{
    int status;
    EXPECT(kill(child->pid, signalNumber) == 0 || signalNumber == 0);
    EXPECT(waitpid(child->pid, &status, 0) == child->pid);
    close(child->input);
    close(child->output);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

char *outputOf(const char *arguments, int expectedStatus)
{
    static Child child;
    char line[4096];
    size_t size;
    EXPECT(snprintf(line, sizeof line, "%s >output 2>&1", arguments) < (int)sizeof line);
    startChild(&child, ON_PIPES, line);
    const int status = endChild(&child, 0);
    char *output = readFile("output", &size);
    ck_assert_msg(status == expectedStatus, "status %d of %s: %.1000s", status, arguments, output);
    return output;
}

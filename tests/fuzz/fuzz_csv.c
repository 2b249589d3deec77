/*
 * Imports any bytes. Whatever import accepts must print as CSV that imports as the same data. The
 * first byte picks an option.
 */
#include <unistd.h>

#include "commands.h"
#include "record_mgr.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static char folder[64];
static char input[80];
static char table[80];

static void removeFolder(void)
{
    unlink(input);
    rmdir(folder);
}

/* Tables are made in memory where there is such a folder, because each commit syncs. */
static void makeFolder(void)
{
    snprintf(folder, sizeof folder, "%s/fuzz-csv.XXXXXX",
             access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    if (!mkdtemp(folder))
        abort();
    snprintf(input, sizeof input, "%s/in.csv", folder);
    snprintf(table, sizeof table, "%s/t", folder);
    atexit(removeFolder);
}

static void writeInput(const void *bytes, size_t size)
{
    FILE *file = fopen(input, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
}

/* Runs a command with its results in `output`, and its messages nowhere. */
static Status run(const Command *command, char *const *words, int count, Buffer *output)
{
    FILE *const realOutput = stdout;
    FILE *const realErrors = stderr;
    *output = (Buffer){0};
    stdout = open_memstream(&output->bytes, &output->length);
    stderr = fopen("/dev/null", "w");
    const Status status = runCommand(command, count, words);
    fclose(stdout);
    fclose(stderr);
    stdout = realOutput;
    stderr = realErrors;
    return status;
}

static bool import(char *option)
{
    Buffer summary;
    const Status status = run(&importCommand, (char *[]){table, input, option}, 3, &summary);
    freeBuffer(&summary);
    return status == STATUS_OK;
}

static Buffer scan(char *format)
{
    Buffer output;
    if (run(&scanCommand, (char *[]){table, "--format", format}, 3, &output) != STATUS_OK)
        abort();
    return output;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char *const options[] = {"--",        "--pad",           "--no-header",
                                    "--key=a",   "--decimal=comma", "--quotes=literal",
                                    "--skip=1",  "--type=a=int",    "--encoding=utf-16le",
                                    "--null=NA", "--spaces=trim",   "--empty-rows=keep"};
    if (!folder[0])
        makeFolder();
    if (size == 0)
        return 0;
    writeInput(data + 1, size - 1);
    if (!import(options[data[0] % COUNT_OF(options)]))
        return 0;
    Buffer outputs[] = {scan("csv"), scan("json"), scan("table"), scan("excel"), {0}};
    writeInput(outputs[0].bytes, outputs[0].length);
    if (deleteTable(table) != RC_OK || !import("--"))
        abort();
    outputs[4] = scan("json");
    if (strcmp(outputs[1].bytes, outputs[4].bytes) != 0 || deleteTable(table) != RC_OK)
        abort();
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        freeBuffer(&outputs[i]);
    return 0;
}

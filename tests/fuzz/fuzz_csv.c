/*
 * Imports any bytes. Whatever import accepts must print as CSV that imports as the same data. The
 * first byte picks an option.
 *
 * Making a table costs far more than reading a small file. So the rows of most inputs go straight
 * to the printer, and only one input in TABLE_EVERY is also imported by the command itself.
 */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "commands.h"
#include "commands/import_options.h"
#include "commands/printer.h"
#include "csv/study.h"
#include "record_mgr.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { TABLE_EVERY = 32 };

static char folder[64];
static char input[80];
static char table[80];
static int inputFile;

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void removeFolder(void)
{
    unlink(input);
    rmdir(folder);
}

/* Tables are made in memory where there is such a folder, because each commit syncs. */
static void makeFolder(void)
{
    snprintf(folder, sizeof folder, "%s/fuzz-csv.%ld",
             access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp", (long)getpid());
    require(mkdir(folder, 0700) == 0);
    snprintf(input, sizeof input, "%s/in.csv", folder);
    snprintf(table, sizeof table, "%s/t", folder);
    inputFile = open(input, O_WRONLY | O_CREAT | O_EXCL, 0600);
    require(inputFile >= 0);
    atexit(removeFolder);
}

static void writeInput(const void *bytes, size_t size)
{
    require(pwrite(inputFile, bytes, size, 0) == (ssize_t)size);
    require(ftruncate(inputFile, (off_t)size) == 0);
}

/* ---- Running a command ---- */

typedef struct {
    Status status;
    Buffer output;
    Buffer messages;
} Result;

/* `words` ends with NULL. */
static Result run(const Command *command, char *const *words)
{
    FILE *const realOutput = stdout;
    FILE *const realErrors = stderr;
    Result result = {0};
    int count = 0;
    while (words[count])
        count++;
    stdout = open_memstream(&result.output.bytes, &result.output.length);
    stderr = open_memstream(&result.messages.bytes, &result.messages.length);
    result.status = runCommand(command, count, words);
    fclose(stdout);
    fclose(stderr);
    stdout = realOutput;
    stderr = realErrors;
    require(result.status == STATUS_OK || result.messages.length > 0);
    return result;
}

static void freeResult(Result result)
{
    freeBuffer(&result.output);
    freeBuffer(&result.messages);
}

/* ---- An import without a table: it prints what a scan of the table would ---- */

typedef struct {
    ImportPlan plan;
    Printer printer;
    ValueView *row;
} Preview;

static Status takeNothing(void *context)
{
    (void)context;
    return STATUS_OK;
}

static Status printValues(void *context)
{
    Preview *preview = context;
    const ImportPlan *plan = &preview->plan;
    for (int i = 0; i < plan->file.columns; i++) {
        const int attr = plan->columns[i].attr;
        require(attr == NO_ATTR || preview->row[attr].dt != DT_STRING ||
                preview->row[attr].length <= neededLength(plan, i));
    }
    return printRow(&preview->printer, preview->row);
}

static Status printRows(Preview *preview)
{
    ImportPlan *plan = &preview->plan;
    const size_t columns = (size_t)plan->file.columns;
    Schema schema = {.attrNames = allocate(columns, sizeof(char *))};
    for (int i = 0; i < plan->file.columns; i++) {
        ColumnPlan *column = &plan->columns[i];
        column->attr = isFillerColumn(plan, i) ? NO_ATTR : schema.numAttr++;
        if (column->attr != NO_ATTR)
            schema.attrNames[column->attr] = column->name;
    }
    preview->row = allocate(columns, sizeof *preview->row);
    startPrinter(&preview->printer, FORMAT_CSV, &schema);
    /* The second pass may not find fault with what the first has accepted. */
    require(convertRows(plan, preview->row, printValues, preview) == STATUS_OK);
    const Status status = finishPrinter(&preview->printer);
    freePrinter(&preview->printer);
    free(preview->row);
    free(schema.attrNames);
    return status;
}

static Status runPreview(const Invocation *call)
{
    Preview preview = {0};
    ImportPlan *plan = &preview.plan;
    require(takeReadingOptions(call, plan) == STATUS_OK);
    Status status = openCsvInput(&plan->file.input, call->arguments[1]);
    if (status == STATUS_OK) {
        status = studyCsvFile(plan, takeNothing, NULL);
        status = status == STATUS_OK ? inferTypes(plan) : status;
        status = status == STATUS_OK ? printRows(&preview) : status;
        closeCsvInput(&plan->file.input);
    }
    forgetColumns(plan);
    freeReadingOptions(plan);
    return status;
}

static Result preview(char *const *words)
{
    Command command = importCommand;
    command.run = runPreview;
    return run(&command, words);
}

/* ---- The checks ---- */

static bool printsTheSame(const Result *first, const Result *second)
{
    return second->status == STATUS_OK && strcmp(first->output.bytes, second->output.bytes) == 0;
}

/* Text that itself looks like a gap or a remark is written bare, and then a guess is reported. */
static bool reportsGuess(const Result *result)
{
    static const char *const guesses[] = {"(--gaps keep)", "--comment)", "single quotes",
                                          "spaces separate"};
    for (size_t i = 0; i < COUNT_OF(guesses); i++)
        if (strstr(result->messages.bytes, guesses[i]))
            return true;
    return false;
}

/* The CSV tells NULL, text, numbers and truth values apart, so equal text means equal data. */
static void checkRoundTrip(const Result *first)
{
    writeInput(first->output.bytes, first->output.length);
    const Result second = preview((char *[]){table, input, NULL});
    if (!printsTheSame(first, &second)) {
        const Result exact = preview((char *[]){table, input, "--gaps=keep", "--comment=none",
                                                "--quoting=standard", "--delimiter=,", NULL});
        require(reportsGuess(&second) && printsTheSame(first, &exact));
        freeResult(exact);
    }
    freeResult(second);
}

static void checkScans(const Result *expected)
{
    static char *const formats[] = {"csv", "json", "table", "excel"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const Result scan =
            run(&scanCommand, (char *[]){table, "--cache=256K", "--format", formats[i], NULL});
        require(scan.status == STATUS_OK && (i > 0 || !expected || printsTheSame(expected, &scan)));
        freeResult(scan);
    }
}

/* Imports the file into a table, and then appends it with the options that need one. */
static void checkTable(char *option, const Result *expected, size_t choice)
{
    static char *const shapes[] = {"--page-size=4096", "--key=a", "--type=a=int", "--index=a"};
    char *shape = shapes[choice % COUNT_OF(shapes)];
    char *conflict = choice % COUNT_OF(shapes) == 1 ? "--on-conflict=replace" : "--pad";
    const Result made = run(&importCommand, (char *[]){table, input, "--cache=256K",
                                                       "--rejects=/dev/null", shape, option, NULL});
    if (made.status == STATUS_OK) {
        const bool isComparable = shape == shapes[0] && expected->status == STATUS_OK;
        checkScans(isComparable ? expected : NULL);
        freeResult(run(&importCommand, (char *[]){table, input, "--cache=256K", "--append",
                                                  conflict, option, NULL}));
        require(deleteTable(table) == RC_OK);
    }
    freeResult(made);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char *const options[] = {"--gaps=null",
                                    "--pad",
                                    "--no-header",
                                    "--convert",
                                    "--decimal=comma",
                                    "--quotes=literal",
                                    "--skip=1",
                                    "--names=a,b",
                                    "--encoding=utf-16le",
                                    "--null=NA",
                                    "--spaces=trim",
                                    "--empty-rows=keep",
                                    "--date-order=ymd",
                                    "--comment=#",
                                    "--encoding=cp1250",
                                    "--skip-bad-rows",
                                    "--quoting=loose",
                                    "--delimiter=spaces",
                                    NULL};
    if (!folder[0])
        makeFolder();
    if (size == 0)
        return 0;
    char *option = options[data[0] % COUNT_OF(options)];
    writeInput(data + 1, size - 1);
    const Result first = preview((char *[]){table, input, option, NULL});
    if (size % TABLE_EVERY == 0)
        checkTable(option, &first, size / TABLE_EVERY);
    if (first.status == STATUS_OK)
        checkRoundTrip(&first);
    freeResult(first);
    return 0;
}

#include "csv/input.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"

enum { COPY_BYTES = 64 * 1024 };

static int openNameless(void)
{
    Buffer path = {0};
    appendFormat(&path, "%s/minidb.XXXXXX", temporaryFolder());
    const int file = mkstemp(bufferText(&path));
    if (file >= 0)
        unlink(path.bytes);
    freeBuffer(&path);
    return file;
}

static Status failToCopy(const CsvInput *input)
{
    return fail("cannot keep a copy of %s in %s: %s (TMPDIR names the folder)", input->name,
                temporaryFolder(), strerror(errno));
}

static Status copyAll(CsvInput *input, int copy)
{
    char bytes[COPY_BYTES];
    for (;;) {
        const ssize_t got = read(input->file, bytes, sizeof bytes);
        if (got == 0)
            return STATUS_OK;
        if (got < 0)
            return fail("cannot read %s: %s", input->name, strerror(errno));
        for (ssize_t done = 0, written = 0; done < got; done += written) {
            written = write(copy, bytes + done, (size_t)(got - done));
            if (written < 0)
                return failToCopy(input);
        }
        input->size += got;
        if (!isatty(input->file))
            showProgress("receiving", input->size >> 20, 0, "MiB");
    }
}

static Status replaceWithCopy(CsvInput *input)
{
    const int copy = openNameless();
    if (copy < 0)
        return failToCopy(input);
    if (isatty(input->file))
        note("type the rows, the names first, and end with Ctrl-D");
    const Status status = copyAll(input, copy);
    close(input->file);
    input->file = copy;
    return status;
}

/* The two formats that are most often taken for CSV. */
static Status refuseArchives(const CsvInput *input)
{
    char start[4] = {0};
    if (pread(input->file, start, sizeof start, input->start) < 0)
        return fail("cannot read %s: %s", input->name, strerror(errno));
    if (memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "\xD0\xCF\x11\xE0", 4) == 0)
        return fail("%s is a workbook or an archive; save it as CSV first", input->name);
    if (memcmp(start, "\x1F\x8B", 2) == 0)
        return fail("%s is compressed; use gzip -dc FILE | minidb import TABLE -", input->name);
    return STATUS_OK;
}

static Status prepare(CsvInput *input)
{
    struct stat file;
    if (fstat(input->file, &file) != 0)
        return fail("cannot read %s: %s", input->name, strerror(errno));
    if (S_ISREG(file.st_mode)) {
        input->start = lseek(input->file, 0, SEEK_CUR);
        input->size = file.st_size - input->start;
    } else {
        TRY(replaceWithCopy(input));
    }
    return refuseArchives(input);
}

Status openCsvInput(CsvInput *input, const char *path)
{
    const bool standard = strcmp(path, "-") == 0;
    *input = (CsvInput){.name = standard ? "standard input" : path,
                        .file = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY)};
    if (input->file < 0)
        return fail("cannot open %s: %s", input->name, strerror(errno));
    const Status status = prepare(input);
    if (status != STATUS_OK)
        closeCsvInput(input);
    return status;
}

void closeCsvInput(CsvInput *input)
{
    close(input->file);
    input->file = -1;
}

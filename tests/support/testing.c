#include "testing.h"

#include <sys/stat.h>
#include <unistd.h>

enum { HANG_SECONDS = 900 };

void testFailed(const char *file, int line, const char *what)
{
    ck_abort_msg("%s:%d: expected %s", file, line, what);
    abort();
}

void wrongRc(const char *file, int line, const char *call, RC expected, RC got)
{
    ck_abort_msg("%s:%d: %s gave %d, not %d (last message: %s)", file, line, call, got, expected,
                 RC_message ? RC_message : "none");
    abort();
}

void expectMessage(const char *file, int line, const char *words)
{
    const char *message = RC_message ? RC_message : "";
    if (!strstr(message, words))
        ck_abort_msg("%s:%d: \"%s\" does not say \"%s\"", file, line, message, words);
}

uint64_t randomNext(Random *random)
{
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

int randomBelow(Random *random, int bound)
{
    return (int)(randomNext(random) % (uint64_t)bound);
}

int64_t fileSize(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

void writeFile(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    EXPECT(file != NULL);
    EXPECT(fwrite(bytes, 1, size, file) == size);
    EXPECT(fclose(file) == 0);
}

char *readFile(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    EXPECT(file != NULL);
    const int64_t found = fileSize(path);
    EXPECT(found >= 0);
    *size = (size_t)found;
    char *bytes = calloc(*size + 1, 1);
    EXPECT(bytes != NULL);
    EXPECT(fread(bytes, 1, *size, file) == *size);
    EXPECT(fclose(file) == 0);
    return bytes;
}

void copyFile(const char *from, const char *to)
{
    size_t size;
    char *bytes = readFile(from, &size);
    writeFile(to, bytes, size);
    free(bytes);
}

static void enterEmptyFolder(void)
{
    char folder[] = "case.XXXXXX";
    EXPECT(mkdtemp(folder) != NULL);
    EXPECT(chdir(folder) == 0);
}

int main(int argc, char **argv)
{
    (void)argc;
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_add_checked_fixture(tests, enterEmptyFolder, NULL);
    tcase_set_timeout(tests, HANG_SECONDS);
    addTests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

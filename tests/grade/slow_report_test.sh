# A hang and a crash get their line even if the sanitizer is slow to report, as on a busy machine.
. "$ROOT/tests/grade/grading.sh"

mkdir storage
cp "$engine/dberror.h" "$engine/storage_mgr.h" storage
cat >storage/storage_mgr.c <<'END'
#include "storage_mgr.h"
#include <unistd.h>
void initStorageManager(void) {}
RC createPageFile(char *name)
{
    if (!bug("crashes"))
        for (;;) continue;
    return *(volatile int *)8;
}
/* The sanitizer calls this before it writes a report. */
void __asan_on_error(void) { sleep(2); }
END

for BUGS in spins crashes; do
    exits 1 minidb grade storage --cases 1
    grep -q 'not tried  memory: .*AddressSanitizer' stdout || shows 'in createPageFile (storage_mgr.c:'
done
finish

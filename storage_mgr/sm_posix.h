/* What the files of the seam on POSIX share. It must come before any of the system's headers. */
#ifndef MINIDB_SM_POSIX_H
#define MINIDB_SM_POSIX_H

/* Linux shows its extensions on request. macOS and the BSDs do unless a standard is asked for. */
#undef _XOPEN_SOURCE
#undef _POSIX_C_SOURCE
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "sm_system.h"

void sm_posixCopyAccess(int fromFd, int toFd);

#endif

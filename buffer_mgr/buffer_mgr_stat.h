/* A pool and a page as text. The sprint forms give text to free, or NULL on an error. */
#ifndef MINIDB_BUFFER_MGR_STAT_H
#define MINIDB_BUFFER_MGR_STAT_H

#include "buffer_mgr.h"

DB_BEGIN_PUBLIC

/* "[3 0],[4x1],[-1 0]": for each frame its page, an x if it is dirty, and its pins. */
char *sprintPoolContent(BM_BufferPool *bm);
/* Prints the same as a line, after the strategy and the size, as in "{FIFO 3}: ". */
void printPoolContent(BM_BufferPool *bm);

/* "[Page N]", and then the bytes in hex, 64 to a line. */
char *sprintPageContent(BM_PageHandle *page);
void printPageContent(BM_PageHandle *page);

DB_END_PUBLIC

#endif

/*
 * Damage that no checksum shows. An input is a list of edits to sound files, whose checksums are
 * then made valid, so even the shortest reaches deep code. The result is used in every way there
 * is. These abort if the library misbehaves; they are the fuzzers, and a seeded test too.
 */
#ifndef MINIDB_FORGERY_H
#define MINIDB_FORGERY_H

#include "workload.h"

void forgeTree(db_Bytes input);
void forgeTable(db_Bytes input);
void forgeLog(db_Bytes input);

/* Uses the store of a run in every way, and expects nothing of the answers (forgery_use.c). */
void useForgery(Run *run);

#endif

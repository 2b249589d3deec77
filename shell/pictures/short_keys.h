/*
 * Cuts a long key down to the parts in which it differs from the other keys of a picture. For
 * example, student000005@university.example.edu may become student000005@u….
 */
#ifndef MINIDB_SHELL_SHORT_KEYS_H
#define MINIDB_SHELL_SHORT_KEYS_H

#include "picture.h"

typedef struct {
    const char *text;
    size_t shared; /* how many bytes at its start are the same as in the key before */
    int left;      /* the nearest key on each side with a smaller `shared`; else 0 or `count` */
    int right;
} SortedKey;

/* The distinct keys of a picture, in order of their text. Valid as long as the picture. */
typedef struct {
    SortedKey *keys;
    int count;
} KeySet;

void collectKeys(const Picture *picture, KeySet *set);
void freeKeySet(KeySet *set);

/* What to show for one of those keys. The caller frees it. */
char *shortKey(const KeySet *set, const char *text);

#endif

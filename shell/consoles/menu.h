/* A numbered menu, whose arguments follow the number on the same line or on the next ones. */
#ifndef MINIDB_SHELL_MENU_H
#define MINIDB_SHELL_MENU_H

#include "console.h"

enum { MAX_ARGUMENTS = 2 };

typedef struct {
    int numbers[MAX_ARGUMENTS];
    const char *file;
} Arguments;

/* The functions get the state of the console's Work. */
typedef struct {
    const char *label;
    const char *arguments[MAX_ARGUMENTS]; /* their names: whole numbers, or "FILE" alone */
    Status (*allowed)(void *state);       /* may refuse the choice for now; or NULL */
    Status (*run)(void *state, const Arguments *arguments); /* NULL for the choice that exits */
} Choice;

typedef struct {
    const char *name;
    const Choice *choices; /* numbered from 1; 0 leaves too */
    int count;
    int leastNumber; /* the least that an argument may be */
} Menu;

/* Takes choices until the input ends or the user leaves. */
void runMenu(Console *console, const Menu *menu);

#endif

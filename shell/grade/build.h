/* Builds a program for each layer in a scratch folder, from the engine's sources and the driver. */
#ifndef MINIDB_SHELL_GRADE_BUILD_H
#define MINIDB_SHELL_GRADE_BUILD_H

#include "choice.h"

/*
 * Answers are judged on the plain build. The sanitizer stops at the first overrun of one byte,
 * which would hide every other bug.
 */
typedef enum { BUILD_PLAIN, BUILD_SANITIZED, BUILD_KINDS } BuildKind;

/* The scratch folder, and what has been compiled in it. */
typedef struct {
    const Folder *folder;
    const char *scratch;
    const char *minidbScratch; /* where minidb makes its calls; the caller sets it */
    Symbols *symbols;          /* for each source */
    bool *sanitizedObjects;    /* for each source, and last the driver: is it compiled so yet? */
} Workshop;

/* One layer of the engine. */
typedef struct {
    const Layer *layer;
    Choice choice;
    bool repeatsNames;           /* it links only if the first of two definitions is taken */
    char *programs[BUILD_KINDS]; /* NULL for one that is not built */
    char *complaint;             /* the compiler's errors, if the plain build failed */
} Engine;

/* Compiles every source. Fails if there is no working compiler. Close it in either case. */
Status openWorkshop(Workshop *workshop, const Folder *folder, const char *scratch);
void closeWorkshop(Workshop *workshop);

/* False if the folder does not have the layer. Release the engine in either case. */
bool findEngine(const Workshop *workshop, int layer, Engine *engine);
/* Code that does not build is no error here: it leaves the program NULL. */
Status buildEngine(Workshop *workshop, Engine *engine, BuildKind kind);
void freeEngine(Engine *engine);

/* Writes the driver's files, and the stand-ins for the functions that the engine lacks. */
Status writeDriverFiles(const char *place);
Status writeStandIns(const char *place, const Engine *engine);

/* One command that builds NAME.c, beside those files, with the engine's sources. */
void appendBuildCommand(Buffer *command, const Folder *folder, const Engine *engine, BuildKind kind,
                        const char *name);

/* The files of driver/, which the build embeds so that an installed command has them. */
typedef struct {
    const char *name; /* NULL ends the list */
    const unsigned char *text;
} DriverFile;

extern const DriverFile driverFiles[];

#endif

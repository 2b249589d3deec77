/* The files of the folder that is graded, and how likely each is to be part of the engine. */
#ifndef MINIDB_SHELL_GRADE_FOLDER_H
#define MINIDB_SHELL_GRADE_FOLDER_H

#include "layer.h"
#include "report.h"

typedef struct {
    char *path;
    const char *name; /* the part of the path below the folder */
    char *text;
    int doubt; /* of two files that define a function, the one with less doubt is taken */
} Source;

typedef struct {
    char *path;      /* absolute */
    Source *sources; /* the C files, in order of doubt */
    int sourceCount;
    Buffer includeFlags; /* for a shell: the folders that hold headers */
    bool hasHeader[LAYER_COUNT];
} Folder;

/* Only reads. Fails if the subfolders hold several engines. Release it in either case. */
Status readFolder(const char *name, Folder *folder);
void freeFolder(Folder *folder);

/* Whether the path, which need not exist, is the folder or lies below it. */
bool isInFolder(const Folder *folder, const char *path);

/* Whether the file defines the function, judging by its text alone, as it may not compile. */
bool seemsToDefine(const Source *source, const char *function);

#endif

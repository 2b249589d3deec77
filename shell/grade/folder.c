#include "folder.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "host.h"

enum { MOST_DEPTH = 3, MOST_SOURCES = 500, MOST_SOURCE_BYTES = 4 << 20 };

/*
 * The reasons to doubt a file. Each outweighs all that follow it, and the file's depth counts
 * least.
 */
enum {
    IS_INCLUDED = 64, /* by another C file */
    NOT_IN_MAKEFILE = 32,
    HAS_MAIN = 16,
    NAMED_LIKE_A_COPY = 8,
    NOT_A_COURSE_NAME = 4
};

typedef struct {
    Folder *folder;
    char **places; /* the folders that are still to be read, shallowest first */
    int placeCount;
    const char *placeOfHeader[LAYER_COUNT];
    Buffer makefiles;
} Walk;

static bool endsWith(const char *text, const char *end)
{
    const size_t length = strlen(text);
    return length >= strlen(end) && strcmp(text + length - strlen(end), end) == 0;
}

static bool isNameCharacter(char character)
{
    return isalnum((unsigned char)character) || character == '_';
}

/* The next place from `at` on where the word stands whole in `text`; NULL if there is none. */
static const char *findWord(const char *text, const char *at, const char *word)
{
    for (; (at = strstr(at, word)) != NULL; at++)
        if ((at == text || !isNameCharacter(at[-1])) && !isNameCharacter(at[strlen(word)]))
            return at;
    return NULL;
}

bool seemsToDefine(const Source *source, const char *function)
{
    static const char space[] = " \t\r\n";
    for (const char *at = source->text; (at = findWord(source->text, at, function)) != NULL;) {
        at += strlen(function);
        at += strspn(at, space);
        const char *end = at + strcspn(at, ");");
        if (*at != '(' || *end != ')')
            continue;
        end += 1 + strspn(end + 1, space);
        if (*end == '{' || *end == '/') /* a comment may come before the body */
            return true;
    }
    return false;
}

static bool isNamedLikeACopy(const char *name)
{
    static const char *const words[] = {"old",  "copy", "bak",  "backup",  "orig",
                                        "prev", "tmp",  "temp", "archive", "unused"};
    while (*name) {
        size_t length = 0;
        while (isalpha((unsigned char)name[length]))
            length++;
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (length == strlen(words[i]) && strncasecmp(name, words[i], length) == 0)
                return true;
        name += length + (length == 0);
    }
    return false;
}

static const char *below(const Folder *folder, const char *path)
{
    path += strlen(folder->path);
    return path + (*path == '/');
}

static int depthOf(const char *name)
{
    int depth = 0;
    for (; *name; name++)
        depth += *name == '/';
    return depth;
}

/* ---- Walking ---- */

static bool isKind(const char *path, mode_t kind, int (*ask)(const char *, struct stat *))
{
    struct stat status;
    return ask(path, &status) == 0 && (status.st_mode & S_IFMT) == kind;
}

/*
 * Notes which layers have their header in this folder. If an earlier folder had the same header,
 * this one is either a copy, which is skipped, or another engine, which is an error.
 */
static Status claimHeaders(Walk *walk, const char *place, bool *isCopy)
{
    Folder *folder = walk->folder;
    bool has[LAYER_COUNT];
    for (int i = 0; i < LAYER_COUNT; i++) {
        char *header = formatted("%s/%s", place, layers[i]->header);
        has[i] = isKind(header, S_IFREG, stat);
        free(header);
        const char *other = walk->placeOfHeader[i];
        if (!has[i] || !other)
            continue;
        *isCopy = true;
        const char *name = below(folder, place);
        if (*below(folder, other) && strncmp(place, other, strlen(other)) != 0 &&
            !isNamedLikeACopy(name))
            return fail("%s holds more than one engine, in %s and in %s; grade one at a time",
                        folder->path, below(folder, other), name);
    }
    for (int i = 0; i < LAYER_COUNT && !*isCopy; i++) {
        folder->hasHeader[i] |= has[i];
        walk->placeOfHeader[i] = has[i] ? place : walk->placeOfHeader[i];
    }
    return STATUS_OK;
}

static Status addSource(Folder *folder, const char *path)
{
    if (folder->sourceCount == MOST_SOURCES)
        return fail("%s has more than %d C files; name the folder of one engine", folder->path,
                    MOST_SOURCES);
    Buffer text = {0};
    if (!appendFileEnd(&text, path, MOST_SOURCE_BYTES))
        return fail("cannot read %s: %s", path, strerror(errno));
    /* Drop zero bytes, so that a file in UTF-16 is searchable and is reported as not compiling. */
    size_t kept = 0;
    for (size_t i = 0; i < text.length; i++)
        if (text.bytes[i] != '\0')
            text.bytes[kept++] = text.bytes[i];
    text.length = kept;
    char *copy = formatted("%s", path);
    folder->sources = reallocate(folder->sources, (size_t)folder->sourceCount + 1, sizeof(Source));
    folder->sources[folder->sourceCount++] =
        (Source){.path = copy, .name = below(folder, copy), .text = bufferText(&text)};
    return STATUS_OK;
}

static void addPlace(Walk *walk, const char *path)
{
    walk->places = reallocate(walk->places, (size_t)walk->placeCount + 1, sizeof(char *));
    walk->places[walk->placeCount++] = formatted("%s", path);
}

static Status takeEntry(Walk *walk, const char *path, const char *name)
{
    if (isKind(path, S_IFDIR, lstat) && depthOf(below(walk->folder, path)) < MOST_DEPTH)
        addPlace(walk, path);
    if (!isKind(path, S_IFREG, stat))
        return STATUS_OK;
    if (strcasecmp(name, "makefile") == 0 || strcmp(name, "CMakeLists.txt") == 0) {
        appendFileEnd(&walk->makefiles, path, MOST_SOURCE_BYTES);
        appendChar(&walk->makefiles, '\n');
    }
    return endsWith(name, ".c") ? addSource(walk->folder, path) : STATUS_OK;
}

static int copiesLast(const struct dirent **one, const struct dirent **other)
{
    const int order = isNamedLikeACopy((*one)->d_name) - isNamedLikeACopy((*other)->d_name);
    return order ? order : strcmp((*one)->d_name, (*other)->d_name);
}

static Status readPlace(Walk *walk, const char *place)
{
    bool isCopy = false;
    TRY(claimHeaders(walk, place, &isCopy));
    if (isCopy)
        return STATUS_OK;
    struct dirent **entries;
    const int count = scandir(place, &entries, NULL, copiesLast);
    if (count < 0)
        return fail("cannot read the folder %s: %s", place, strerror(errno));
    Status status = STATUS_OK;
    bool hasHeaders = false;
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *path = formatted("%s/%s", place, name);
        if (status == STATUS_OK && name[0] != '.')
            status = takeEntry(walk, path, name);
        hasHeaders |= endsWith(name, ".h");
        free(path);
        free(entries[i]);
    }
    free(entries);
    /* -I would let a time.h of the engine's own hide the system's. */
    for (int i = 0; hasHeaders && i < 2; i++) {
        appendShellWord(&walk->folder->includeFlags, i == 0 ? "-iquote" : "-idirafter");
        appendShellWord(&walk->folder->includeFlags, place);
    }
    return status;
}

/* ---- Doubts ---- */

static bool hasCourseName(const char *file)
{
    static const char *const names[] = {"storage_mgr.c",     "buffer_mgr.c", "record_mgr.c",
                                        "buffer_mgr_stat.c", "btree_mgr.c",  "expr.c",
                                        "rm_serializer.c",   "dberror.c"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(file, names[i]) == 0)
            return true;
    return false;
}

static bool isInMakefile(const char *makefiles, const char *file)
{
    char *object = formatted("%.*so", (int)strlen(file) - 1, file);
    const bool named =
        findWord(makefiles, makefiles, file) || findWord(makefiles, makefiles, object);
    free(object);
    return named;
}

/* Whether another C file includes this one. Files with a main do not count, as they are tests. */
static bool isIncluded(const Folder *folder, const char *file)
{
    char *directive = formatted("include \"%s\"", file);
    bool found = false;
    for (int i = 0; i < folder->sourceCount && !found; i++)
        found = strstr(folder->sources[i].text, directive) &&
                !seemsToDefine(&folder->sources[i], "main");
    free(directive);
    return found;
}

static int doubtAbout(const Folder *folder, const Source *source, const char *makefiles)
{
    const char *file = strrchr(source->path, '/') + 1;
    const bool usual = hasCourseName(file);
    /* A makefile that names btree_mgr.c does not mean old/btree_mgr.c. */
    const bool inOldFolder = isNamedLikeACopy(source->name) && !isNamedLikeACopy(file);
    return IS_INCLUDED * isIncluded(folder, file) +
           HAS_MAIN * (!usual && seemsToDefine(source, "main")) +
           NOT_IN_MAKEFILE * (inOldFolder || !isInMakefile(makefiles, file)) +
           NAMED_LIKE_A_COPY * isNamedLikeACopy(source->name) + NOT_A_COURSE_NAME * !usual +
           depthOf(source->name);
}

static int compareDoubts(const void *one, const void *other)
{
    const Source *a = one, *b = other;
    return a->doubt != b->doubt ? a->doubt - b->doubt : strcmp(a->name, b->name);
}

Status readFolder(const char *name, Folder *folder)
{
    *folder = (Folder){.path = realpath(name, NULL)};
    if (!folder->path)
        return fail("cannot read the folder %s: %s", name, strerror(errno));
    Walk walk = {.folder = folder};
    Status status = STATUS_OK;
    addPlace(&walk, folder->path);
    for (int i = 0; i < walk.placeCount && status == STATUS_OK; i++)
        status = readPlace(&walk, walk.places[i]);
    for (int i = 0; i < folder->sourceCount && status == STATUS_OK; i++)
        folder->sources[i].doubt =
            doubtAbout(folder, &folder->sources[i], bufferText(&walk.makefiles));
    if (folder->sources)
        qsort(folder->sources, (size_t)folder->sourceCount, sizeof(Source), compareDoubts);
    for (int i = 0; i < walk.placeCount; i++)
        free(walk.places[i]);
    free(walk.places);
    freeBuffer(&walk.makefiles);
    return status;
}

void freeFolder(Folder *folder)
{
    for (int i = 0; i < folder->sourceCount; i++) {
        free(folder->sources[i].path);
        free(folder->sources[i].text);
    }
    free(folder->sources);
    free(folder->path);
    freeBuffer(&folder->includeFlags);
}

bool isInFolder(const Folder *folder, const char *path)
{
    char *known = formatted("%s%s", *path == '/' ? "" : "./", path);
    char *real;
    while (!(real = realpath(known, NULL)) && strrchr(known, '/'))
        *strrchr(known, '/') = '\0';
    const size_t length = strlen(folder->path);
    const bool inside = real && strncmp(real, folder->path, length) == 0 &&
                        (real[length] == '\0' || real[length] == '/' || length == 1);
    free(real);
    free(known);
    return inside;
}

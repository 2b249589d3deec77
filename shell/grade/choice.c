#include "choice.h"

#include <stdlib.h>

#define TEXT_OF(tokens) #tokens
#define EXPANDED_TEXT_OF(macro) TEXT_OF(macro)
/* macOS puts an underscore before each name. */
static const char namePrefix[] = EXPANDED_TEXT_OF(__USER_LABEL_PREFIX__);

static void addName(Buffer *list, const char *name, size_t length)
{
    appendFormat(list, "%s%.*s\n", list->length ? "" : "\n", (int)length, name);
    bufferText(list);
}

static bool hasName(const Buffer *list, const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = list->bytes; at && (at = strstr(at + 1, name)) != NULL;)
        if (at[-1] == '\n' && at[length] == '\n')
            return true;
    return false;
}

void readSymbols(const char *listing, Symbols *symbols)
{
    symbols->compiled = true;
    for (const char *line = listing; *line; line += strspn(line, "\n")) {
        if (strncmp(line, namePrefix, strlen(namePrefix)) == 0)
            line += strlen(namePrefix);
        const size_t length = strcspn(line, " \n");
        if (length > 0 && line[length] == ' ')
            addName(line[length + 1] == 'U' ? &symbols->needed : &symbols->defined, line, length);
        line += strcspn(line, "\n");
    }
}

void freeSymbols(Symbols *symbols)
{
    freeBuffer(&symbols->defined);
    freeBuffer(&symbols->needed);
}

typedef struct {
    const Folder *folder;
    const Symbols *symbols;
    bool *superseded;
    Choice *choice;
} Chooser;

static bool defines(const Chooser *chooser, int source, const char *name)
{
    return chooser->symbols[source].compiled
               ? hasName(&chooser->symbols[source].defined, name)
               : seemsToDefine(&chooser->folder->sources[source], name);
}

static int firstToDefine(const Chooser *chooser, const char *name, int from)
{
    for (int i = from; i < chooser->folder->sourceCount; i++)
        if (!chooser->superseded[i] && defines(chooser, i, name))
            return i;
    return -1;
}

/*
 * If two files define the same classic function, the second is another version of the first. It is
 * ruled out whole, so that an old copy cannot supply a function that the current file lacks.
 */
static void findSuperseded(const Chooser *chooser)
{
    for (int i = 0; i < LAYER_COUNT; i++) {
        for (const char *const *name = layers[i]->functions; *name; name++) {
            int source = firstToDefine(chooser, *name, 0);
            while (source >= 0 && (source = firstToDefine(chooser, *name, source + 1)) >= 0)
                chooser->superseded[source] = true;
        }
    }
}

static bool isClassic(const char *name)
{
    for (int i = 0; i < LAYER_COUNT; i++)
        for (const char *const *function = layers[i]->functions; *function; function++)
            if (strcmp(*function, name) == 0)
                return true;
    return false;
}

bool isDefinedBy(const Folder *folder, const Symbols *symbols, const Choice *choice,
                 const char *name)
{
    for (int i = 0; i < folder->sourceCount; i++)
        if (choice->taken[i] && hasName(&symbols[i].defined, name))
            return true;
    return false;
}

/* Takes the file that defines the name, and then the files that this one needs. */
static void require(const Chooser *chooser, const char *name)
{
    Choice *choice = chooser->choice;
    if (isDefinedBy(chooser->folder, chooser->symbols, choice, name))
        return;
    const int source = firstToDefine(chooser, name, 0);
    if (source < 0 && isClassic(name) && !hasName(&choice->missing, name))
        addName(&choice->missing, name, strlen(name));
    if (source < 0 || choice->taken[source])
        return;
    choice->taken[source] = true;
    if (!chooser->symbols[source].compiled && choice->broken < 0)
        choice->broken = source;
    const char *list = chooser->symbols[source].needed.bytes;
    for (; list && list[1]; list = strchr(list + 1, '\n')) {
        char *needed = copyText(list + 1, strcspn(list + 1, "\n"));
        require(chooser, needed);
        free(needed);
    }
}

bool chooseSources(const Folder *folder, const Symbols *symbols, const Layer *layer, Choice *choice)
{
    const size_t count = (size_t)folder->sourceCount + 1;
    *choice = (Choice){.taken = allocate(count, sizeof(bool)), .broken = -1};
    const Chooser chooser = {folder, symbols, allocate(count, sizeof(bool)), choice};
    findSuperseded(&chooser);
    const bool found = firstToDefine(&chooser, layer->functions[0], 0) >= 0;
    for (const Layer *used = layer; found && used; used = used->alsoCalls)
        for (const char *const *name = used->functions; *name; name++)
            require(&chooser, *name);
    free(chooser.superseded);
    return found;
}

void freeChoice(Choice *choice)
{
    free(choice->taken);
    freeBuffer(&choice->missing);
}

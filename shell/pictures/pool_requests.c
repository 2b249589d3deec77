#include "pool_requests.h"

#include <ctype.h>
#include <inttypes.h>
#include <unistd.h>

#include "consoles/line_reader.h"
#include "consoles/words.h"

static const char *const actionNames[ACTIONS] = {"read",  "write", "pin",  "unpin",
                                                 "dirty", "force", "flush"};

/*
 * Until namePages has run, a request's page is its number as written, or minus its letter's code.
 */
typedef struct {
    Requests *requests;
    Action action;
    bool pageDue; /* the action has had no page yet */
} Parser;

const char *actionName(Action action)
{
    return actionNames[action];
}

static void addRequest(Requests *requests, Action action, int page)
{
    /* The array doubles whenever the count is a power of two. */
    if ((requests->count & (requests->count - 1)) == 0)
        requests->items =
            reallocate(requests->items, 2 * (size_t)requests->count + 1, sizeof(Request));
    requests->items[requests->count++] = (Request){action, page, NEVER};
}

static bool isPage(Word word, int *page)
{
    const bool letter = word.length == 1 && isupper((unsigned char)*word.text);
    *page = -*word.text;
    return letter || (isdigit((unsigned char)*word.text) && wordToInt(word, page));
}

static Status expectNoPageDue(const Parser *parser)
{
    return parser->pageDue ? failUsage("'%s' needs a page after it", actionNames[parser->action])
                           : STATUS_OK;
}

static Status takeRequestWord(Parser *parser, Word word)
{
    for (Action action = ACTION_READ; action < ACTIONS; action++) {
        if (!wordIs(word, actionNames[action]))
            continue;
        TRY(expectNoPageDue(parser));
        parser->pageDue = action != ACTION_FLUSH;
        parser->action = parser->pageDue ? action : ACTION_READ;
        if (action == ACTION_FLUSH)
            addRequest(parser->requests, action, 0);
        return STATUS_OK;
    }
    int page;
    const bool writes =
        word.length > 1 && tolower((unsigned char)word.text[word.length - 1]) == 'w';
    if (!isPage((Word){word.text, word.length - writes}, &page))
        return failUsage("'" WORD_FORMAT "' is neither a page, such as 7, A or 7w, nor one of "
                         "read, write, pin, unpin, dirty, force and flush",
                         WORD_ARGUMENTS(word));
    if (writes && parser->action > ACTION_WRITE)
        return failUsage("'" WORD_FORMAT "' cannot follow %s: put read or write before it",
                         WORD_ARGUMENTS(word), actionNames[parser->action]);
    addRequest(parser->requests, writes ? ACTION_WRITE : parser->action, page);
    parser->pageDue = false;
    return STATUS_OK;
}

/* Commas may separate the pages too, as they do in textbooks. */
static Status takeText(Parser *parser, const char *text)
{
    while (*(text = skipSpaces(text))) {
        const Word word = takeWord(&text, ",;\r\n");
        if (word.length == 0)
            text++;
        else
            TRY(takeRequestWord(parser, word));
    }
    return STATUS_OK;
}

static Status takeInput(Parser *parser)
{
    LineReader *reader = openLineReader(STDIN_FILENO);
    Status status = STATUS_OK;
    while (status == STATUS_OK && readLine(reader))
        status = reader->problem
                     ? fail("standard input, line %" PRId64 ": %s", reader->number, reader->problem)
                     : takeText(parser, reader->text);
    closeLineReader(reader);
    return status;
}

static int compareInts(const void *one, const void *other)
{
    const int a = *(const int *)one;
    const int b = *(const int *)other;
    return (a > b) - (a < b);
}

/* Pages are numbered anew from 0, so that page 2000000000 does not make a file of 8 TB. */
static void namePages(Requests *requests)
{
    int *written = allocate((size_t)requests->count, sizeof(int));
    for (int i = 0; i < requests->count; i++)
        written[i] = requests->items[i].page;
    qsort(written, (size_t)requests->count, sizeof(int), compareInts);
    for (int i = 0; i < requests->count; i++)
        if (i == 0 || written[i] != written[requests->pages - 1])
            written[requests->pages++] = written[i];

    requests->names = allocate((size_t)requests->pages, sizeof(PageName));
    for (int page = 0; page < requests->pages; page++) {
        char *name = requests->names[page].text;
        const int width = written[page] < 0 ? snprintf(name, PAGE_NAME_BYTES, "%c", -written[page])
                                            : snprintf(name, PAGE_NAME_BYTES, "%d", written[page]);
        requests->widestName = width > requests->widestName ? width : requests->widestName;
    }
    for (Request *request = requests->items; request < requests->items + requests->count;
         request++) {
        const int *found =
            bsearch(&request->page, written, (size_t)requests->pages, sizeof(int), compareInts);
        request->page = request->action == ACTION_FLUSH ? -1 : (int)(found - written);
    }
    free(written);
}

static void findNextPins(const Requests *requests)
{
    int *next = allocate((size_t)requests->pages, sizeof(int));
    for (int step = requests->count; step > 0; step--) {
        Request *request = &requests->items[step - 1];
        if (!pinsPage(request))
            continue;
        request->nextPin = next[request->page] ? next[request->page] : NEVER;
        next[request->page] = step;
    }
    free(next);
}

Status readRequests(const Invocation *call, Requests *requests)
{
    *requests = (Requests){0};
    Parser parser = {requests, ACTION_READ, false};
    for (int i = 0; i < call->argumentCount; i++)
        TRY(strcmp(call->arguments[i], "-") == 0 ? takeInput(&parser)
                                                 : takeText(&parser, call->arguments[i]));
    TRY(expectNoPageDue(&parser));
    if (requests->count == 0)
        return failUsage("there is no request; name some pages, as in: 1 2w 3");
    namePages(requests);
    findNextPins(requests);
    return STATUS_OK;
}

void freeRequests(Requests *requests)
{
    free(requests->items);
    free(requests->names);
}

void appendRequest(Buffer *text, const Requests *requests, int step)
{
    const Request *request = &requests->items[step - 1];
    appendText(text, actionNames[request->action]);
    if (request->page >= 0)
        appendFormat(text, " %s", requests->names[request->page].text);
}

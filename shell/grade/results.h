/* What grading found, and the forms in which it is given. */
#ifndef MINIDB_SHELL_GRADE_RESULTS_H
#define MINIDB_SHELL_GRADE_RESULTS_H

#include "build.h"

typedef enum {
    FAILURE_ANSWER,
    FAILURE_SHAPE,
    FAILURE_CRASH,
    FAILURE_EXIT,
    FAILURE_MEMORY,
    FAILURE_NO_FUNCTION,
    FAILURE_HANG,
    FAILURE_RUNAWAY, /* in memory, in a file or in output */
    FAILURE_BUILD
} FailureKind;

/*
 * A failure owns all of its texts but the topic and the rule. A text that does not apply is NULL.
 */
typedef struct {
    FailureKind kind;
    const Layer *layer;
    const char *topic;
    Sequence steps; /* the last one is the one that fails */
    BuildKind build;
    const char *rule;
    char *expected;
    char *got;
    char *printed; /* the last line that the engine printed, if the call did not return */
    char *where;   /* in the source, as the sanitizer has it */
    char *culprit; /* the first of those places alone */
    char *file;    /* the C file that shows it */
    struct {
        char *after; /* the first call after which the two trees differ */
        char *expected;
        char *got;
    } trees;
} Failure;

typedef enum { TOPIC_HOLDS, TOPIC_FAILED, TOPIC_NOT_TRIED } Verdict;

typedef struct {
    const Layer *layer;
    const char *topic;
    Verdict verdict;
    int failure;  /* its number from 1, if the topic failed */
    char *reason; /* why it was not tried */
} TopicResult;

typedef struct {
    const char *folder;
    int64_t seed;
    char *sources[LAYER_COUNT]; /* the names of a layer's files, a line each; NULL if not graded */
    TopicResult *topics;
    int topicCount;
    Failure *failures;
    int failureCount;
} Results;

void freeFailure(Failure *failure);
void freeResults(Results *results);

const char *kindName(FailureKind kind);
const char *verdictName(Verdict verdict);
int countVerdicts(const Results *results, Verdict verdict);

/* The caller frees what these three give. The calls are a line each, without the watching ones. */
char *callsOf(const Failure *failure);
/* The rule of the call that fails, after any rule on reopening or on two handles that applies. */
char *rulesOf(const Failure *failure);
/* An answer as it is shown. */
char *shownAnswer(const char *answer);

/* The length of the text's first line, once that is folded at a space to fit `columns`. */
size_t foldedLength(const char *text, size_t columns);

void printResultsText(const Results *results);
void printResultsJson(const Results *results);
void printResultsHtml(const Results *results);

/* Writes the failure as a C program into `place`, and sets its `file`. */
Status writeReplay(const char *place, const Folder *folder, const Engine *engine, int number,
                   Failure *failure);

#endif

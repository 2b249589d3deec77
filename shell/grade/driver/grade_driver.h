/*
 * The driver makes a list of calls and writes down each answer as text. This folder is compiled
 * twice: into the command, against minidb, and at run time against the headers of the engine that
 * is graded. So it uses only the classic calls, and never `bool`, which engines define as they
 * like.
 */
#ifndef MINIDB_GRADE_DRIVER_H
#define MINIDB_GRADE_DRIVER_H

#include <string.h>

/* One call of a layer's table, with the numbers that stand for A, B and C in its text. */
typedef struct {
    int call;
    int a, b, c;
    int second; /* it is made on the second of two files, pools, tables or trees */
} GradeStep;

/* The start of the file of steps. */
typedef struct {
    int cpuMilliseconds;  /* for one call */
    int waitMilliseconds; /* for one call, on the clock */
    int runSeconds;       /* for all calls, on the clock */
    int memoryMib;
    int abortAtLimit; /* so that the sanitizer says where the engine was */
    int stepCount;
} GradeOrders;

/* These two lie one level above the working folder, which is left to the engine. */
#define GRADE_STEPS_FILE "steps"
#define GRADE_ANSWERS_FILE "answers"

/* Answers are compared up to this character. What follows it is a remark, which is only shown. */
#define GRADE_REMARK '\t'

static inline int gradeSameAnswer(const char *expected, const char *got)
{
    const char remark[] = {GRADE_REMARK, '\0'};
    const size_t length = strcspn(expected, remark);
    return strcspn(got, remark) == length && strncmp(expected, got, length) == 0;
}

/* The exit statuses with which a run is cut short. */
enum { GRADE_SPUN = 113, GRADE_WAITED, GRADE_TOO_SLOW, GRADE_OUT_OF_MEMORY, GRADE_NO_FUNCTION };

typedef const char *GradePerform(const GradeStep *step);

/* Performs the steps, ends each answer with a zero byte, and gives the exit status. */
int gradeDrive(GradePerform *perform);

/* Starts the limits on one call anew. A step that makes many calls does this before each. */
void gradeNextCall(void);

enum { GRADE_LONG_WORDS = 81, GRADE_WORDS = 121, GRADE_WORD_BYTES = 5 };

/* Words of a, b and c. The first GRADE_LONG_WORDS have four letters, and the others fewer. */
static inline char *gradeWord(int number, char word[GRADE_WORD_BYTES])
{
    int length = 4;
    for (int words = GRADE_LONG_WORDS; length > 0 && number >= words; words /= 3, length--)
        number -= words;
    word[length] = '\0';
    for (; length > 0; number /= 3)
        word[--length] = (char)('a' + number % 3);
    return word;
}

#endif

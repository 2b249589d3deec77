/* The check that both engines give the same rows for each query of bench_plans.c. */
#include <string.h>

#include "plans.h"

void addToAnswer(Answer *answer, const Query *query, const ValueView *row, int count)
{
    uint64_t fingerprint = 0;
    for (int i = 0; i < count; i++) {
        uint64_t number = row[i].dt == DT_NULL ? 1 : (uint64_t)row[i].v.integer;
        if (row[i].dt == DT_STRING)
            memcpy(&number, row[i].v.chars, sizeof number);
        fingerprint = (fingerprint ^ fingerprint >> 29 ^ number) * 0x9E3779B97F4A7C15U;
    }
    answer->rows++;
    answer->fingerprint = answer->fingerprint * (query->orderCount ? 3 : 1) + fingerprint;
}

void endQuery(const void *input, const Query *query, Answer answer)
{
    Answer *first = (Answer *)input + (query - planQueries);
    endPhase(query->repeats);
    if (first->rows == 0)
        *first = answer;
    MUST(answer.rows > 0 && answer.rows == first->rows && answer.fingerprint == first->fingerprint);
}

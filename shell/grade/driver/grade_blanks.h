/*
 * The blanks in the text of a call, which are filled in from `step`. For example,
 * closePageFile(&EITHER(file)) closes file1 or file2, and WORD(A) is the A-th word of gradeWord.
 * The names are short, so include this after every other header. showCall fills in the same blanks
 * as text.
 */
#ifndef MINIDB_GRADE_BLANKS_H
#define MINIDB_GRADE_BLANKS_H

#define EITHER(name) (*(step->second ? &name##2 : &name##1))
#define WORD(number) gradeWord(number, (char[GRADE_WORD_BYTES]){0})
#define A (step->a)
#define B (step->b)
#define C (step->c)

#endif

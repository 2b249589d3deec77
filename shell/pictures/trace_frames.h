/* One change as a series of pictures: the node that overflows or underflows, then each remedy. */
#ifndef MINIDB_SHELL_TRACE_FRAMES_H
#define MINIDB_SHELL_TRACE_FRAMES_H

#include "trace_rules.h"

typedef struct {
    Picture picture; /* with what changed since the frame before marked */
    Explanation explanation;
} Frame;

/*
 * Gives the number of frames. The last is the tree after the change. In each earlier one, a node
 * overflows or underflows.
 */
int makeFrames(const Change *change, Frame **frames);
void freeFrames(Frame *frames, int count);

#endif

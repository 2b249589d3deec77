/* Catches what is printed to standard output. */
#ifndef MINIDB_CAPTURE_H
#define MINIDB_CAPTURE_H

void beginCapture(void);
/* What was printed since beginCapture, malloc'd. */
char *endCapture(void);

/* Fails unless `text`, which it frees, is `expected`. */
#define EXPECT_PRINTED(expected, text) expectCaptured(__FILE__, __LINE__, (expected), (text))
void expectCaptured(const char *file, int line, const char *expected, char *text);

#endif

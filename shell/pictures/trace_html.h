/* A trace as one HTML file that steps forward and back. Titles are text that is safe to show. */
#ifndef MINIDB_SHELL_TRACE_HTML_H
#define MINIDB_SHELL_TRACE_HTML_H

#include "trace_rules.h"

void startHtmlTrace(const char *title);
void printHtmlStep(const char *title, const Explanation *explanation, const Picture *picture);
void endHtmlTrace(void);

#endif

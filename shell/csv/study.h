/* All that an import learns about its file before it changes anything. */
#ifndef MINIDB_CSV_STUDY_H
#define MINIDB_CSV_STUDY_H

#include "csv/plan.h"

/* Is called once the columns have names, and again if another way to read the file is tried. */
typedef Status ColumnsNamed(void *context);

/* Finds the dialect, names and surveys the columns, and reports each guess. */
Status studyCsvFile(ImportPlan *plan, ColumnsNamed *onNamed, void *context);

/* Frees what studyCsvFile has made, also after a failure. */
void forgetColumns(ImportPlan *plan);

#endif

/* The boolean type, which is the same in C and C++. */
#ifndef MINIDB_DT_H
#define MINIDB_DT_H

#include <stdbool.h>

#include "db_api.h"

DB_BEGIN_PUBLIC

#ifndef TRUE
#define TRUE true
#endif
#ifndef FALSE
#define FALSE false
#endif

DB_END_PUBLIC

#endif

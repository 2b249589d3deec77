/* The version, and the brackets around every public declaration. */
#ifndef MINIDB_DB_API_H
#define MINIDB_DB_API_H

#define MINIDB_VERSION "1.1.0"

/* What stands between DB_BEGIN_PUBLIC and DB_END_PUBLIC has C linkage and is exported. */
#ifdef __cplusplus
#define DB_BEGIN_PUBLIC                                                                            \
    _Pragma("GCC visibility push(default)") extern "C"                                             \
    {
#define DB_END_PUBLIC                                                                              \
    }                                                                                              \
    _Pragma("GCC visibility pop")
#else
#define DB_BEGIN_PUBLIC _Pragma("GCC visibility push(default)")
#define DB_END_PUBLIC _Pragma("GCC visibility pop")
#endif

#endif

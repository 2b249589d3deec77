/* An int in the data of a clustered tree: four bytes, the lowest first, on every machine. */
#ifndef MINIDB_SHELL_STORED_INT_H
#define MINIDB_SHELL_STORED_INT_H

#include <stdint.h>

enum { INT_BYTES = 4 };

static inline void storeInt(unsigned char *bytes, int number)
{
    for (int i = 0; i < INT_BYTES; i++)
        bytes[i] = (unsigned char)((uint32_t)number >> 8 * i);
}

static inline int loadInt(const void *bytes)
{
    uint32_t number = 0;
    for (int i = 0; i < INT_BYTES; i++)
        number |= (uint32_t)((const unsigned char *)bytes)[i] << 8 * i;
    return (int)number;
}

#endif

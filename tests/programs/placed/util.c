/* Compiled under several names, and with or without `static`. */
#include "placed.h"

#ifndef COUNT
#define COUNT count_in_util
#endif
#ifndef LINKAGE
#define LINKAGE static
#endif

LINKAGE volatile unsigned tally[1024];

unsigned COUNT(unsigned words)
{
    for (unsigned i = 0; i < words; i++)
        tally[i]++;
    return tally[words - 1];
}

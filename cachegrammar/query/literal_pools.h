/* Data that lies within a function is stored under that function, with which it moves. But a
 * function is no variable, so results have one variable for all such data. */
#ifndef CACHEGRAMMAR_QUERY_LITERAL_POOLS_H
#define CACHEGRAMMAR_QUERY_LITERAL_POOLS_H

#include "profile/reader.h"

void literal_pools_gather(struct profile *profile);

#endif

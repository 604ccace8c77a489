/* --charge-to: moves the counts of library code to the user's line that called or inlined it. */
#ifndef CACHEGRAMMAR_QUERY_CHARGING_H
#define CACHEGRAMMAR_QUERY_CHARGING_H

#include "query/results.h"
#include "setup/arguments.h"

/* Gives each site to its nearest frame whose file matches any --charge-to. One with no such frame
 * stays. Does nothing without the option. */
void charging_apply(struct results *results, const struct arguments *options);

/* Before that: fails if a pattern would take counts in only one of the two. */
void charging_require_alike(const struct results *old, const struct results *new,
                            const struct arguments *options);

#endif

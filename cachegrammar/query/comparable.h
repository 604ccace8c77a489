/* Whether a change between two profiles tells anything of the program. */
#ifndef CACHEGRAMMAR_QUERY_COMPARABLE_H
#define CACHEGRAMMAR_QUERY_COMPARABLE_H

#include "query/results.h"
#include "query/site_filter.h"

/* Warns of what differs beside the counts. Unless `judged` is null, fails where a verdict on
 * the sites that pass it would mean nothing. A fact that one of the profiles lacks is not held
 * against them. */
void comparable_check(const struct results *old, const struct results *new,
                      const struct site_filter *judged);

/* Fails if an option made the two name their code or variables differently, or count otherwise. */
void comparable_require_for_sum(const struct results *a, const struct results *b);

#endif

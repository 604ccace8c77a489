/* What `place` has chosen, and what `--layout` could not match. */
#ifndef CACHEGRAMMAR_OUTPUT_PLACEMENT_H
#define CACHEGRAMMAR_OUTPUT_PLACEMENT_H

#include "output/records.h"
#include "placement/layout.h"
#include "placement/search.h"

void placement_print(const struct placement *placement, const struct trace *trace,
                     enum format format);

/* On standard error, of what misses often and cannot move. */
void placement_warn_of_obstacles(const struct placement *placement, const struct catalog *catalog);

/* On standard error, of the variables that were used. `sizes` are those of target_match. */
void placement_warn_of_target(const struct results *results, const struct layout *layout,
                              const uint64_t *sizes, const char *path);

#endif

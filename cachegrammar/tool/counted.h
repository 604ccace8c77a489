/* Which parts of the run have been counted so far. */
#ifndef CACHEGRAMMAR_TOOL_COUNTED_H
#define CACHEGRAMMAR_TOOL_COUNTED_H

#include "tool/valgrind_api.h"

/* Whether any code has run while it was being counted, and any while it was not. */
extern struct counted {
    bool some, not_all;
} counted;

/* Whether the function matches a pattern of --toggle-collect, by that name or another that its
 * entry has. The patterns that it does are remembered. */
bool counted_match_toggles(const char *function, Addr entry);

/* Whether any function has matched options.toggles.values.at[toggle]. */
bool counted_toggle_has_matched(size_t toggle);

#endif

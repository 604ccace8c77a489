/* Patterns that name functions, alike in the tool and in the command. */
#ifndef CACHEGRAMMAR_BASE_PATTERNS_H
#define CACHEGRAMMAR_BASE_PATTERNS_H

#include "base/host.h"

/* `*` and `?` are wildcards. A name also matches without C++'s parameters, and without a suffix
 * such as GCC's ".isra.0" or a symbol's version. */
bool pattern_matches_function(const char *pattern, const char *function);

/* Likewise; and a heap variable, "FUNCTION (FILE:LINE)", also matches by its function alone. */
bool pattern_matches_variable(const char *pattern, const char *variable);

#endif

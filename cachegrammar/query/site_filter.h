/* Which of a profile's sites count. */
#ifndef CACHEGRAMMAR_QUERY_SITE_FILTER_H
#define CACHEGRAMMAR_QUERY_SITE_FILTER_H

#include "query/results.h"

/* Null or 0 lets everything pass. Patterns are the shell's, and a name equal to the pattern always
 * matches, as does a function's short name. A file or object also matches by the end of its path.
 */
struct site_filter {
    const char *function, *file, *object;
    uint64_t thread;
    const char *variable, *program;
    bool is_inclusive; /* a site counts for every frame of its stack */
};

/* The first judges by function, file and object, and the second by the rest. */
bool filter_passes_location(const struct site_filter *filter, const struct results *results,
                            uint32_t location);
bool filter_passes_site(const struct site_filter *filter, const struct results *results,
                        const struct profile_site *site);

bool file_matches(const char *pattern, const char *path);
bool variable_matches(const struct catalog *catalog, uint32_t variable, const char *pattern);

#endif

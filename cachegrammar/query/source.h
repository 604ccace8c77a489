/* Finds and reads the source files that a profile names. */
#ifndef CACHEGRAMMAR_QUERY_SOURCE_H
#define CACHEGRAMMAR_QUERY_SOURCE_H

#include "query/results.h"
#include "setup/arguments.h"

struct source {
    ARRAY(const char *) lines; /* line n is at[n - 1]: raw bytes, without the line's end */
    bool stale;                /* changed since the profile was written */
    char *bytes;
};

/* Tries each of `directories` with ever shorter ends of the name, then the name itself, relative to
 * the profiled program's directory and to ours. Reads only regular text files of up to 64 MiB.
 * False if there is none, and then there is nothing to free. */
bool source_load(struct source *source, const struct results *results, const char *name,
                 const struct option_list *directories);
void source_free(struct source *source);

/* Ends the program if `output` is a source file of the profile, in any of those places. */
void source_protect(const struct results *results, const struct option_list *directories,
                    const char *output);

#endif

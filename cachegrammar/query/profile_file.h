/* A profile that is both saved and shown. It is made in memory and read back, so what is printed is
 * what `report` will print. Every failure ends the program. */
#ifndef CACHEGRAMMAR_QUERY_PROFILE_FILE_H
#define CACHEGRAMMAR_QUERY_PROFILE_FILE_H

#include "query/results.h"

struct profile_file;

/* With a null `path` nothing is saved. The results are then named after the trace. */
struct profile_file *profile_file_open(const char *path, const char *trace);

/* A profile_sink whose context is a profile_file. */
bool profile_file_sink(void *context, const void *bytes, size_t count);

/* Saves the profile and frees the file. Release the results with results_free. */
struct results *profile_file_commit(struct profile_file *file);

#endif

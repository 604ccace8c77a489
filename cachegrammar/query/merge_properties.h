/* What a sum of profiles says of itself. */
#ifndef CACHEGRAMMAR_QUERY_MERGE_PROPERTIES_H
#define CACHEGRAMMAR_QUERY_MERGE_PROPERTIES_H

#include "profile/writer.h"
#include "query/results.h"

struct merge_inputs {
    struct results *const *at;
    size_t count;
};

/* Fails if the options of the runs made their rows mean different things. */
void merge_put_properties(struct profile_writer *writer, struct merge_inputs inputs);

#endif

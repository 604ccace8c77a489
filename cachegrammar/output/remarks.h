/* What a reader must know beside the counts: that they are not those of a whole, successful run. */
#ifndef CACHEGRAMMAR_OUTPUT_REMARKS_H
#define CACHEGRAMMAR_OUTPUT_REMARKS_H

#include "query/results.h"

enum {
    REMARK_BYTES = 400
};

struct remarks {
    struct remark {
        const char *label;
        char text[REMARK_BYTES];
    } at[7];
    size_t count;
};

/* Gives null where there is no such property. */
typedef const char *property_finder(const void *source, const char *key);

struct remarks remarks_find(property_finder *find, const void *source);
struct remarks remarks_of(const struct results *results);

/* On standard output, a line for each. `subject` is null, or says whose they are. */
void remarks_print(struct remarks remarks, const char *subject);

#endif

/* A profile's functions as people know them. Code that was inlined from other files belongs to the
 * function, namesakes are apart, and stripped code is named by its address. */
#ifndef CACHEGRAMMAR_QUERY_FUNCTIONS_H
#define CACHEGRAMMAR_QUERY_FUNCTIONS_H

#include "base/array.h"
#include "profile/catalog.h"

/* Texts are the catalog's. */
struct function {
    const char *name, *short_name;
    const char *file; /* that it is defined in */
    const char *object;
};

/* Zeroed, it has not been filled. */
struct functions {
    ARRAY(struct function) list;
    uint32_t *by_location;
};

/* With `names_inlined`, as by --inlined-functions, no function has code of another file. */
void functions_fill(struct functions *functions, struct catalog *catalog, bool names_inlined);
void functions_free(struct functions *functions);

/* The name; or for none, as in "??? (libz.so.1)", one that joins the catalog. */
const char *name_or_object(struct catalog *catalog, uint32_t name, uint32_t object);

#endif

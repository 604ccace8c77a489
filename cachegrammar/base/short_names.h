/* Short forms of the names of C++ and Rust functions. */
#ifndef CACHEGRAMMAR_BASE_SHORT_NAMES_H
#define CACHEGRAMMAR_BASE_SHORT_NAMES_H

#include "base/array.h"

/* What follows a template's return type; not a copy. A name that is short already stays whole. */
const char *name_without_return_type(const char *name);

/* The first argument of the name's first template; its length is 0 if there is none. */
const char *name_first_argument(const char *name, size_t *length);

/* How many of their first bytes are equal. */
size_t names_common_length(const char *left, const char *right);

struct folded_name {
    ARRAY(char) text; /* with a NUL */
};

/* Replaces template arguments and parameters by "...", but for those in which one of the offsets
 * lies. So names stay apart if each is given the offset at which it differs from each other. */
void name_fold(struct folded_name *folded, const char *name, const size_t *offsets,
               size_t offset_count);

#endif

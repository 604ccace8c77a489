/* Finds main where link-time optimisation has inlined it into the reset handler. */
#ifndef CACHEGRAMMAR_PLACEMENT_INLINED_MAIN_H
#define CACHEGRAMMAR_PLACEMENT_INLINED_MAIN_H

#include "symbols/image.h"

/* Release the array. */
struct inlined_main {
    ARRAY(struct address_range) ranges;
};

/* Empty without debug information. */
struct inlined_main inlined_main_find(struct image *image);

bool inlined_main_holds(const struct inlined_main *inlined, uint64_t address);

#endif

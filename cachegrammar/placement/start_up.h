/* Finds what firmware uses before it has filled its fast memory, and so cannot keep there. */
#ifndef CACHEGRAMMAR_PLACEMENT_START_UP_H
#define CACHEGRAMMAR_PLACEMENT_START_UP_H

#include "placement/layout.h"
#include "symbols/image.h"

struct start_up {
    bool *is_used;        /* by variable; release it with free */
    uint64_t stack_bytes; /* with the code that was not counted; 0 if the counts tell */
};

/* Reads the trace once more if it is of firmware. The image may be null. `symbols` has each
 * variable's symbol in it, or null. */
struct start_up start_up_find(struct trace *trace, const struct layout *layout, bool is_firmware,
                              struct image *image, const struct image_symbol *const *symbols);

#endif

/* The stack of a site, in a profile with a call graph. */
#ifndef CACHEGRAMMAR_QUERY_FRAMES_H
#define CACHEGRAMMAR_QUERY_FRAMES_H

#include "base/array.h"
#include "profile/catalog.h"

enum stack_frame_kind {
    STACK_RUNNING,
    STACK_INLINING, /* the frame before it was inlined here */
    STACK_CALLING,
    STACK_TAIL_CALLING,
    STACK_ENTERED /* only says which function the next frame called */
};

struct stack_frame {
    enum stack_frame_kind kind;
    uint32_t location;
    uint32_t path; /* of the code at that location */
};

/* Zeroed, it is empty and ready. */
struct stack_frames {
    ARRAY(struct stack_frame) list;
};

/* Replaces the list. The nearest comes first. */
void frames_list(struct stack_frames *frames, const struct catalog *catalog, uint32_t location,
                 uint32_t path);

#endif

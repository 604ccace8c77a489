#include "query/frames.h"

static void add_with_inlining(struct stack_frames *frames, const struct catalog *catalog,
                              struct stack_frame frame)
{
    do {
        *ARRAY_PUSH(frames->list) = frame;
        frame.kind = STACK_INLINING;
        frame.location = catalog_location(catalog, frame.location).inlined_at;
    } while (frame.location);
}

void frames_list(struct stack_frames *frames, const struct catalog *catalog, uint32_t location,
                 uint32_t path)
{
    frames->list.count = 0;
    add_with_inlining(frames, catalog, (struct stack_frame){STACK_RUNNING, location, path});
    while (path) {
        const struct path call = catalog_path(catalog, path);
        if (call.callee)
            *ARRAY_PUSH(frames->list) = (struct stack_frame){STACK_ENTERED, call.callee, path};
        path = call.outer;
        add_with_inlining(
            frames, catalog,
            (struct stack_frame){call.is_tail_call ? STACK_TAIL_CALLING : STACK_CALLING, call.call,
                                 path});
    }
}

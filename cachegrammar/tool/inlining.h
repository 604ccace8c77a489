/* The functions that an instruction was inlined into. An object's DWARF is read when it is first
 * asked about. Valgrind's own reader takes all objects at once, and loses the names that LTO, Rust
 * and dwz keep in other units. */
#ifndef CACHEGRAMMAR_TOOL_INLINING_H
#define CACHEGRAMMAR_TOOL_INLINING_H

#include "profile/catalog.h"
#include "tool/dwarf.h"
#include "tool/valgrind_api.h"

struct inlined_frame {
    /* The innermost has no file and line, and the outermost no function. None has an object. */
    struct location at;
    struct dwarf_entry entry;
};

typedef ARRAY(struct inlined_frame) inlined_frames;

/* Start from zero for each superblock, as the object may be gone by the next. */
struct inlining_memo {
    const DebugInfo *loaded;
    const struct inlining_object *object;
};

/* The innermost comes first, and the function that was called last. There are none where DWARF does
 * not describe the code. */
void inlining_look_up(struct inlining_memo *memo, struct catalog *catalog, Addr address,
                      inlined_frames *frames);

/* Whether the object of the last look-up describes any code. */
bool inlining_has_dwarf(const struct inlining_memo *memo);

#endif

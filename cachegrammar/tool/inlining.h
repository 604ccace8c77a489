/* The functions that an instruction was inlined into. */
#ifndef CACHEGRAMMAR_TOOL_INLINING_H
#define CACHEGRAMMAR_TOOL_INLINING_H

#include "base/array.h"
#include "profile/catalog.h"
#include "tool/valgrind_api.h"

typedef ARRAY(struct location) inlined_frames;

/* Fills in function, file and line, the innermost first. There are none unless the instruction was
 * inlined. */
void inlining_look_up(struct catalog *catalog, Addr address, inlined_frames *frames);

#endif

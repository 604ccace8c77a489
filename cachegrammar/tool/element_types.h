/* What a container holds, as the functions on the way to its allocation tell. */
#ifndef CACHEGRAMMAR_TOOL_ELEMENT_TYPES_H
#define CACHEGRAMMAR_TOOL_ELEMENT_TYPES_H

#include "tool/inlining.h"

/* A name of the catalog, or 0 if this frame does not tell. */
uint32_t element_type_of(struct catalog *catalog, const struct inlined_frame *frame);

#endif

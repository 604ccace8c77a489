/* With --callers: paths of the nearest few functions. */
#ifndef CACHEGRAMMAR_TOOL_CALLERS_H
#define CACHEGRAMMAR_TOOL_CALLERS_H

#include "base/host.h"

/* Of what the function of that name calls. Without --callers it is 0. */
uint32_t callers_callee_path(uint32_t caller, uint32_t caller_path);

/* The path with the functions of `inlined_into`, as in names.h, in front. */
uint32_t callers_extend(uint32_t path, uint32_t inlined_into);

#endif

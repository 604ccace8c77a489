/* The functions that allocate and free memory, by their symbols, and those of --alloc-fn. */
#ifndef CACHEGRAMMAR_TOOL_ALLOCATORS_H
#define CACHEGRAMMAR_TOOL_ALLOCATORS_H

#include "base/host.h"

/* By what their arguments and results mean. */
enum role {
    ROLE_NONE,
    ROLE_MALLOC,
    ROLE_CALLOC,
    ROLE_MEMALIGN,
    ROLE_POSIX_MEMALIGN,
    ROLE_MMAP,
    ROLE_MREMAP,
    ROLE_REALLOC,
    ROLE_REALLOCARRAY,
    ROLE_RUST_REALLOC,
    ROLE_XALLOCX,
    ROLE_FREE,
    ROLE_WRAPPER,
    ROLE_ESCAPE /* the calls in progress may never return */
};

/* Whether its first argument is a block, which its result replaces. */
static inline bool role_resizes(enum role role)
{
    return role >= ROLE_REALLOC && role <= ROLE_XALLOCX;
}

/* `name` is the symbol for people. */
enum role allocators_role(const char *symbol, const char *name, bool is_local);

/* Whether a pattern of --alloc-fn matches. Those that do are remembered. */
bool allocators_match_wrappers(const char *name);
bool allocators_wrapper_has_matched(size_t pattern);

#endif

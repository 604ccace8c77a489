#include "tool/allocators.h"

#include "base/patterns.h"
#include "base/words.h"
#include "tool/options.h"
#include "tool/valgrind_api.h"

/* The first match holds. The mangled names are those of operators new and delete. */
static const struct {
    const char *pattern;
    enum role role;
} roles[] = {
    {"malloc", ROLE_MALLOC},
    {"mallocx", ROLE_MALLOC},
    {"valloc", ROLE_MALLOC},
    {"pvalloc", ROLE_MALLOC},
    {"calloc", ROLE_CALLOC},
    {"memalign", ROLE_MEMALIGN},
    {"aligned_alloc", ROLE_MEMALIGN},
    {"posix_memalign", ROLE_POSIX_MEMALIGN},
    {"mmap", ROLE_MMAP},
    {"mmap64", ROLE_MMAP},
    {"mremap", ROLE_MREMAP},
    {"realloc", ROLE_REALLOC},
    {"rallocx", ROLE_REALLOC},
    {"xallocx", ROLE_XALLOCX},
    {"reallocarray", ROLE_REALLOCARRAY},
    {"free", ROLE_FREE},
    {"free_sized", ROLE_FREE},
    {"free_aligned_sized", ROLE_FREE},
    {"dallocx", ROLE_FREE},
    {"sdallocx", ROLE_FREE},
    {"_Zn??Pv", ROLE_NONE},
    {"_Zd?PvS_", ROLE_NONE},
    {"_Znw*", ROLE_MALLOC},
    {"_Zna*", ROLE_MALLOC},
    {"_ZdlPv*", ROLE_FREE},
    {"_ZdaPv*", ROLE_FREE},
    {"__rust_alloc", ROLE_MALLOC},
    {"__rust_alloc_zeroed", ROLE_MALLOC},
    {"__rust_realloc", ROLE_RUST_REALLOC},
    {"__rust_dealloc", ROLE_FREE},
    {"strdup", ROLE_WRAPPER},
    {"strndup", ROLE_WRAPPER},
    {"__cxa_throw", ROLE_ESCAPE},
    {"*longjmp", ROLE_ESCAPE},
    {"__longjmp_chk", ROLE_ESCAPE},
};

static ARRAY(bool) wrapper_matched;

/* jemalloc may be built with a prefix, and newer releases of Rust mangle their entry points. */
static const char *without_prefix(const char *symbol)
{
    static const char *const prefixes[] = {"_rjem_", "je_"};
    for (size_t i = 0; i < LENGTH_OF(prefixes); i++)
        if (text_begins_with(symbol, prefixes[i]))
            symbol += text_length(prefixes[i]);
    if (symbol[0] == '_' && symbol[1] == 'R' && VG_(string_match)("*___rustc*___rust_*", symbol))
        return VG_(strstr)(symbol, "__rust_");
    return symbol;
}

enum role allocators_role(const char *symbol, const char *name, bool is_local)
{
    if (VG_(strstr)(symbol, ".cold"))
        return ROLE_NONE;
    const bool is_wrapper = allocators_match_wrappers(name);
    symbol = without_prefix(symbol);
    for (size_t i = 0; i < LENGTH_OF(roles); i++) {
        if ((*roles[i].pattern != *symbol && *roles[i].pattern != '*') ||
            !VG_(string_match)(roles[i].pattern, symbol))
            continue;
        /* LTO makes Rust's entry points local, and may then drop some of their arguments. */
        return is_local && VG_(string_match)("__rust_*", symbol) ? ROLE_NONE : roles[i].role;
    }
    return is_wrapper ? ROLE_WRAPPER : ROLE_NONE;
}

bool allocators_match_wrappers(const char *name)
{
    ARRAY_RESERVE(wrapper_matched, options.wrappers.values.count);
    bool any = false;
    for (size_t i = 0; i < options.wrappers.values.count; i++)
        if (pattern_matches_function(options.wrappers.values.at[i], name))
            any = wrapper_matched.at[i] = true;
    return any;
}

bool allocators_wrapper_has_matched(size_t pattern)
{
    return pattern < wrapper_matched.capacity && wrapper_matched.at[pattern];
}

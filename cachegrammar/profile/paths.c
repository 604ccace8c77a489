#include "profile/paths.h"

static uint32_t add_path(struct paths *paths, uint32_t caller, uint32_t outer)
{
    const uint32_t path = catalog_add_path(paths->catalog, (struct path){caller, .outer = outer});
    ARRAY_RESERVE(paths->facts, (size_t)path + 1);
    if (!paths->facts.at[path].length) {
        const uint32_t shorter =
            outer ? add_path(paths, caller, paths->facts.at[outer].shorter) : 0;
        paths->facts.at[path] = (struct path_facts){paths->facts.at[outer].length + 1, shorter};
    }
    return path;
}

uint32_t paths_callee(struct paths *paths, uint32_t caller, uint32_t caller_path)
{
    if (!paths->most_callers)
        return 0;
    const bool is_full = caller_path && paths->facts.at[caller_path].length == paths->most_callers;
    return add_path(paths, caller, is_full ? paths->facts.at[caller_path].shorter : caller_path);
}

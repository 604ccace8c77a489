#include "tool/callers.h"

#include "base/index.h"
#include "profile/paths.h"
#include "tool/names.h"
#include "tool/options.h"

enum {
    MEMO_COUNT = 1 << 10
};

uint32_t callers_callee_path(uint32_t caller, uint32_t caller_path)
{
    static struct paths paths;
    if (!paths.catalog)
        paths = (struct paths){names_catalog(), .most_callers = options.callers};
    return paths_callee(&paths, caller, caller_path);
}

static uint32_t inlined_path(uint32_t inlined_into, uint32_t path)
{
    if (!inlined_into)
        return path;
    struct path nearest = catalog_path(names_catalog(), inlined_into);
    return callers_callee_path(nearest.caller, inlined_path(nearest.outer, path));
}

uint32_t callers_extend(uint32_t path, uint32_t inlined_into)
{
    static struct {
        uint32_t path, inlined_into, extended;
    } memos[MEMO_COUNT];
    size_t place = index_mix(path, inlined_into) >> 32 & (MEMO_COUNT - 1);
    if (memos[place].path != path || memos[place].inlined_into != inlined_into) {
        memos[place].path = path;
        memos[place].inlined_into = inlined_into;
        memos[place].extended = inlined_path(inlined_into, path);
    }
    return memos[place].extended;
}

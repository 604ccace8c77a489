#include "tool/callees.h"

#include "profile/call_graph.h"
#include "tool/names.h"

struct known_callee *callees_known;
uint32_t callees_epoch = 1;

static struct call_graph graph;

struct target {
    Addr address;
    uint32_t location;
    bool is_entry;
};

static void on_discard(Addr code, VexGuestExtents extents)
{
    (void)code, (void)extents;
    callees_epoch++;
}

void callees_begin(void)
{
    graph.catalog = names_catalog();
    callees_known = host_alloc(sizeof *callees_known << CALLEES_KNOWN_BITS);
    VG_(needs_superblock_discards)(on_discard);
}

static struct target look_up(Addr address)
{
    struct names_memo memo = {0};
    const uint32_t location = names_outermost(names_locate(&memo, address, 0));
    const char *name;
    return (struct target){address, location,
                           memo.is_unnamed_entry ||
                               VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), address, &name)};
}

/* The same, from a memo: a function is called on many paths. */
static struct target target_at(Addr address)
{
    static struct {
        uint32_t epoch;
        struct target target;
    } memos[1 << 12];
    const size_t place = (address ^ address >> 12) % LENGTH_OF(memos);
    if (memos[place].target.address != address || memos[place].epoch != callees_epoch) {
        memos[place].epoch = callees_epoch;
        memos[place].target = look_up(address);
    }
    return memos[place].target;
}

/* A function's cold part has a symbol of its own, and a stub has none. */
static bool is_other_function(uint32_t location, struct target target, bool is_from_stub)
{
    const struct location from = catalog_location(graph.catalog, names_outermost(location)),
                          to = catalog_location(graph.catalog, target.location);
    if (from.function == to.function && from.object == to.object &&
        (to.function || from.line == to.line))
        return false;
    return to.function
               ? target.is_entry && !VG_(strstr)(catalog_name(graph.catalog, to.function), ".cold")
               : target.is_entry || from.function || is_from_stub ||
                     VG_(DebugInfo_sect_kind)(NULL, target.address) == Vg_SectPLT;
}

bool callees_may_be_call(uint32_t location, Addr target)
{
    return is_other_function(location, target_at(target), false);
}

static struct path call_from(uint32_t path, uint32_t location)
{
    return (struct path){names_as_caller(catalog_location(graph.catalog, location)), path,
                         .call = location};
}

uint32_t callees_find(uint32_t path, uint32_t transfer, Addr target)
{
    const enum transfer_kind kind = transfer % 4;
    const struct target callee = target_at(target);
    if (kind != TRANSFER_CALL &&
        !is_other_function(transfer / 4, callee, kind == TRANSFER_FROM_STUB))
        return CALLEES_NO_CALL;
    if (kind == TRANSFER_FROM_STUB)
        return call_graph_forward(&graph, path, callee.location);
    struct path call = call_from(path, transfer / 4);
    call.callee = callee.location;
    call.is_tail_call = kind == TRANSFER_JUMP;
    return call_graph_call(&graph, call);
}

uint32_t callees_handler_path(uint32_t path, uint32_t interrupted)
{
    return call_graph_interrupt(&graph, call_from(path, interrupted), "(signal)", 0);
}

#include "tool/heap.h"

#include "tool/allocators.h"
#include "tool/architecture.h"
#include "tool/heap_names.h"
#include "tool/ir.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/own_code.h"
#include "tool/places.h"

struct call {
    Addr return_address; /* 0 while there is none */
    Addr sp;
};

struct watcher {
    struct call wrapper, allocator;
    enum role role;
    UWord arguments[4];
    struct heap_origin origin; /* of the outermost call, with the type of the innermost */
    uint32_t wrappers_type;
};

static struct {
    struct watcher *threads; /* by ThreadId; null without --variables */
    ThreadId running;
    struct range_map entries; /* a role for each function's first byte */
} heap;

/* Generated code compares each superblock's address with this. */
static Addr awaited;

static void begin(void)
{
    if (heap.threads || !options.setup.variables.are_kept)
        return;
    heap.threads = host_alloc(VG_N_THREADS * sizeof *heap.threads);
    range_map_init(&heap.entries);
}

void heap_consider(const char *symbol, const char *name, Addr address, bool is_local)
{
    const enum role role = allocators_role(symbol, name, is_local);
    begin();
    if (role)
        range_map_set(&heap.entries, (struct range_piece){address, 0, role}, NULL, NULL);
}

void heap_unmap(Addr first, SizeT bytes)
{
    if (!heap.threads || !bytes)
        return;
    range_map_set(&heap.entries, (struct range_piece){first, bytes - 1, 0}, NULL, NULL);
    heap_names_unmap(first, bytes);
}

static void await(const struct watcher *watcher)
{
    awaited = watcher->allocator.return_address ? watcher->allocator.return_address
                                                : watcher->wrapper.return_address;
}

void heap_switch_thread(ThreadId id, bool is_new)
{
    begin();
    if (!heap.threads)
        return;
    if (is_new)
        heap.threads[id] = (struct watcher){0};
    heap.running = id;
    await(&heap.threads[id]);
}

static void release(Addr block)
{
    const struct range_piece owner = places_owner(block);
    if (owner.first == block &&
        catalog_variable(names_catalog(), owner.value).kind == VARIABLE_HEAP)
        places_own(0, block, (SizeT)owner.span + 1);
}

/* A call that began no higher on the stack than this one has been left, by whatever way. */
static bool is_within(struct call outer, struct call call)
{
    return outer.return_address &&
           (call.sp < outer.sp || call.return_address == outer.return_address);
}

/* What the loader maps are libraries. In musl it is one file with the C library, whose mappings are
 * the allocator's own. */
static bool is_loaders_mapping(enum role role, Addr caller)
{
    const char *path;
    return role == ROLE_MMAP && VG_(get_objname)(VG_(current_DiEpoch)(), caller, &path) &&
           is_loader_object(path);
}

static void on_entry(UWord role)
{
    struct watcher *watcher = &heap.threads[heap.running];
    if (role == ROLE_ESCAPE) {
        *watcher = (struct watcher){0};
        await(watcher);
        return;
    }
    const struct call call = {architecture_return_address(heap.running), VG_(get_SP)(heap.running)};
    if (is_within(watcher->allocator, call) ||
        is_loaders_mapping((enum role)role, call.return_address))
        return;
    const struct heap_origin origin = role == ROLE_FREE
                                          ? (struct heap_origin){0}
                                          : heap_names_origin(heap.running, call.return_address);
    if (!is_within(watcher->wrapper, call)) {
        watcher->wrapper = role == ROLE_WRAPPER ? call : (struct call){0};
        watcher->origin = origin;
        watcher->wrappers_type = origin.type;
    }
    watcher->origin.type = origin.type ? origin.type : watcher->wrappers_type;
    watcher->allocator = role == ROLE_WRAPPER ? (struct call){0} : call;
    watcher->role = (enum role)role;
    for (unsigned i = 0; role != ROLE_WRAPPER && i < LENGTH_OF(watcher->arguments); i++)
        watcher->arguments[i] = architecture_argument(heap.running, i);
    if (role == ROLE_FREE)
        release(watcher->arguments[0]);
    await(watcher);
}

static SizeT bytes_asked(const struct watcher *watcher)
{
    const UWord *arguments = watcher->arguments;
    switch (watcher->role) {
    case ROLE_MALLOC:
        return arguments[0];
    case ROLE_CALLOC:
        return arguments[0] * arguments[1];
    case ROLE_MEMALIGN:
    case ROLE_MMAP:
    case ROLE_REALLOC:
        return arguments[1];
    case ROLE_REALLOCARRAY:
        return arguments[1] * arguments[2];
    case ROLE_POSIX_MEMALIGN:
    case ROLE_MREMAP:
        return arguments[2];
    case ROLE_RUST_REALLOC:
        return arguments[3];
    default:
        return 0;
    }
}

static void finish(const struct watcher *watcher)
{
    Addr block = architecture_result(heap.running);
    SizeT bytes = bytes_asked(watcher);
    if (watcher->role == ROLE_POSIX_MEMALIGN)
        block = (Int)block ? 0 : *(const Addr *)watcher->arguments[0];
    if (watcher->role == ROLE_XALLOCX) { /* it resizes in place, and returns the size */
        bytes = block;
        block = watcher->arguments[0];
    }
    if (role_resizes(watcher->role) && (block || !bytes))
        release(watcher->arguments[0]);
    if (bytes && block && block != (Addr)-1)
        places_own(heap_names_variable(watcher->origin), block, bytes);
}

static bool returns_now(struct call call)
{
    return call.return_address == awaited && VG_(get_SP)(heap.running) >= call.sp;
}

static void on_return(void)
{
    struct watcher *watcher = &heap.threads[heap.running];
    if (returns_now(watcher->allocator)) {
        finish(watcher);
        watcher->allocator = (struct call){0};
    }
    if (returns_now(watcher->wrapper))
        watcher->wrapper = (struct call){0};
    await(watcher);
}

void heap_instrument(IRSB *out, Addr instruction)
{
    if (!heap.threads)
        return;
    IRExpr *wanted = ir_assign(out, IR_WORD, IRExpr_Load(Iend_LE, IR_WORD, ir_pointer(&awaited)));
    IRExpr *is_here = ir_assign(
        out, Ity_I1,
        IRExpr_Binop(IR_WIDE ? Iop_CmpEQ64 : Iop_CmpEQ32, wanted, mkIRExpr_HWord(instruction)));
    IR_CALL(out, on_return, mkIRExprVec_0())->guard = is_here;
    const uint32_t role = range_map_at(&heap.entries, instruction & ~(Addr)THUMB_BIT).value;
    if (role)
        IR_CALL(out, on_entry, mkIRExprVec_1(mkIRExpr_HWord(role)));
}

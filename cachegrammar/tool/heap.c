#include "tool/heap.h"

#include "base/patterns.h"
#include "tool/architecture.h"
#include "tool/ir.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/places.h"
#include "tool/text.h"

/* By what their arguments and results mean. */
enum role {
    ROLE_NONE,
    ROLE_MALLOC,
    ROLE_CALLOC,
    ROLE_SIZE_SECOND,
    ROLE_POSIX_MEMALIGN,
    ROLE_REALLOC,
    ROLE_REALLOCARRAY,
    ROLE_MREMAP,
    ROLE_FREE,
    ROLE_WRAPPER,
    ROLE_ESCAPE /* the calls in progress may never return */
};

/* The first match holds. The mangled names are those of operators new and delete. */
static const struct {
    const char *pattern;
    enum role role;
} roles[] = {
    {"malloc", ROLE_MALLOC},
    {"valloc", ROLE_MALLOC},
    {"pvalloc", ROLE_MALLOC},
    {"calloc", ROLE_CALLOC},
    {"memalign", ROLE_SIZE_SECOND},
    {"aligned_alloc", ROLE_SIZE_SECOND},
    {"mmap", ROLE_SIZE_SECOND},
    {"mmap64", ROLE_SIZE_SECOND},
    {"posix_memalign", ROLE_POSIX_MEMALIGN},
    {"realloc", ROLE_REALLOC},
    {"reallocarray", ROLE_REALLOCARRAY},
    {"mremap", ROLE_MREMAP},
    {"free", ROLE_FREE},
    {"_Zn??Pv", ROLE_NONE},
    {"_Zd?PvS_", ROLE_NONE},
    {"_Znw*", ROLE_MALLOC},
    {"_Zna*", ROLE_MALLOC},
    {"_ZdlPv*", ROLE_FREE},
    {"_ZdaPv*", ROLE_FREE},
    {"strdup", ROLE_WRAPPER},
    {"strndup", ROLE_WRAPPER},
    {"__rust_alloc*", ROLE_WRAPPER},
    {"__rust_realloc", ROLE_WRAPPER},
    {"__cxa_throw", ROLE_ESCAPE},
    {"*longjmp", ROLE_ESCAPE},
    {"__longjmp_chk", ROLE_ESCAPE},
};

struct call {
    Addr return_address; /* 0 while there is none */
    Addr sp;
};

struct watcher {
    struct call wrapper, allocator;
    enum role role;
    UWord arguments[3];
};

static struct {
    struct watcher *threads; /* by ThreadId; null without --variables */
    ThreadId running;
    struct range_map entries; /* a role for each function's first byte */
    struct range_map callers; /* a variable for each return address that has had one */
} heap;

/* Generated code compares each superblock's address with this. */
static Addr awaited;

static void begin(void)
{
    if (heap.threads || !options.setup.variables.are_kept)
        return;
    heap.threads = host_alloc(VG_N_THREADS * sizeof *heap.threads);
    range_map_init(&heap.entries);
    range_map_init(&heap.callers);
}

static enum role role_of(const char *symbol, const char *name)
{
    if (VG_(strstr)(symbol, ".cold"))
        return ROLE_NONE;
    for (size_t i = 0; i < LENGTH_OF(roles); i++)
        if ((*roles[i].pattern == *symbol || *roles[i].pattern == '*') &&
            VG_(string_match)(roles[i].pattern, symbol))
            return roles[i].role;
    for (size_t i = 0; i < options.wrappers.values.count; i++)
        if (pattern_matches_function(options.wrappers.values.at[i], name))
            return ROLE_WRAPPER;
    return ROLE_NONE;
}

void heap_consider(const char *symbol, const char *name, Addr address)
{
    const enum role role = role_of(symbol, name);
    begin();
    if (role)
        range_map_set(&heap.entries, (struct range_piece){address, 0, role}, NULL, NULL);
}

void heap_unmap(Addr first, SizeT bytes)
{
    if (!heap.threads || !bytes)
        return;
    range_map_set(&heap.entries, (struct range_piece){first, bytes - 1, 0}, NULL, NULL);
    range_map_set(&heap.callers, (struct range_piece){first, bytes - 1, 0}, NULL, NULL);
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

/* As "FUNCTION (FILE:LINE)", or with the object and the offset in it if the line is unknown. */
static uint32_t variable_of(Addr return_address)
{
    uint32_t variable = range_map_at(&heap.callers, return_address).value;
    if (variable)
        return variable;
    struct catalog *catalog = names_catalog();
    const struct location at = catalog_location(
        catalog, names_locate(&(struct names_memo){0}, (return_address & ~(Addr)THUMB_BIT) - 1, 0));
    struct text name = {0};
    text_add(&name, "%s (%s", catalog_name(catalog, at.function),
             VG_(basename)(catalog_name(catalog, at.file ? at.file : at.object)));
    const DebugInfo *object = VG_(find_DebugInfo)(VG_(current_DiEpoch)(), return_address);
    if (location_line(at))
        text_add(&name, ":%u", at.line);
    else if (object)
        text_add(&name, "+0x%lx", return_address - (Addr)VG_(DebugInfo_get_text_bias)(object));
    text_add(&name, ")");
    variable = places_variable((struct variable){catalog_add_name(catalog, text_string(&name)), 0,
                                                 at.object, at.file, .kind = VARIABLE_HEAP});
    text_free(&name);
    range_map_set(&heap.callers, (struct range_piece){return_address, 0, variable}, NULL, NULL);
    return variable;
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

static void on_entry(UWord role)
{
    struct watcher *watcher = &heap.threads[heap.running];
    if (role == ROLE_ESCAPE) {
        *watcher = (struct watcher){0};
        await(watcher);
        return;
    }
    const struct call call = {architecture_return_address(heap.running), VG_(get_SP)(heap.running)};
    if (is_within(watcher->allocator, call))
        return;
    if (!is_within(watcher->wrapper, call))
        watcher->wrapper = role == ROLE_WRAPPER ? call : (struct call){0};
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
    case ROLE_SIZE_SECOND:
    case ROLE_REALLOC:
        return arguments[1];
    case ROLE_REALLOCARRAY:
        return arguments[1] * arguments[2];
    case ROLE_POSIX_MEMALIGN:
    case ROLE_MREMAP:
        return arguments[2];
    default:
        return 0;
    }
}

static void finish(const struct watcher *watcher)
{
    Addr block = architecture_result(heap.running);
    const SizeT bytes = bytes_asked(watcher);
    if (watcher->role == ROLE_POSIX_MEMALIGN)
        block = (Int)block ? 0 : *(const Addr *)watcher->arguments[0];
    if ((watcher->role == ROLE_REALLOC || watcher->role == ROLE_REALLOCARRAY) && (block || !bytes))
        release(watcher->arguments[0]);
    const Addr caller = watcher->wrapper.return_address ? watcher->wrapper.return_address
                                                        : watcher->allocator.return_address;
    if (bytes && block && block != (Addr)-1)
        places_own(variable_of(caller), block, bytes);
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

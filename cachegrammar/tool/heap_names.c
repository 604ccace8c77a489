#include "tool/heap_names.h"

#include "base/index.h"
#include "base/short_names.h"
#include "tool/allocators.h"
#include "tool/architecture.h"
#include "tool/dwarf_scopes.h"
#include "tool/element_types.h"
#include "tool/names.h"
#include "tool/own_code.h"
#include "tool/places.h"

#include <pub_tool_stacktrace.h>

enum {
    MOST_FRAMES = 256
};

/* How well a frame would name a block. */
enum rank {
    RANK_STANDARD,
    RANK_WITHOUT_LINES, /* where other code of its object has them, as in a static libc */
    RANK_OWN
};

/* What a call instruction says, with the frames that were inlined there. */
struct caller {
    enum rank rank;
    uint32_t name, object, file; /* of its best frame */
    uint32_t type;               /* that the frames within that one allocate, or 0 */
    uint32_t depth;              /* of the last search that began here */
};

struct typed_variable {
    uint32_t caller, type, variable;
};

static struct {
    struct range_map places; /* of each call's last byte: its place in `callers`, plus 1 */
    ARRAY(struct caller) callers;
    ARRAY(struct typed_variable) variables;
    struct index by_caller_and_type;
    ARRAY(uint32_t) type_of_name; /* the type that has the name, plus 1 */
    struct text text;
} known;

static const char *text_of(uint32_t name)
{
    return catalog_name(names_catalog(), name);
}

static uint32_t take_text(void)
{
    const uint32_t name = catalog_add_name(names_catalog(), text_string(&known.text));
    text_cut(&known.text, 0);
    return name;
}

/* With DWARF a function has the same name whether it was inlined or not. */
static const char *function_of(const struct inlined_frame *frame, bool has_arguments)
{
    text_cut(&known.text, 0);
    if (frame->entry.unit)
        dwarf_add_full_name(&known.text, &frame->entry, has_arguments);
    if (!known.text.bytes.count)
        text_add(&known.text, "%s", text_of(frame->at.function));
    return text_string(&known.text);
}

static bool is_wrapper(const struct inlined_frame *frame)
{
    const char *plain = frame->entry.unit ? dwarf_name(&frame->entry) : NULL;
    const bool by_plain_name = plain && allocators_match_wrappers(plain),
               with_arguments = allocators_match_wrappers(function_of(frame, true));
    return allocators_match_wrappers(function_of(frame, false)) || by_plain_name || with_arguments;
}

/* Without DWARF's frames, the line of a standard header may stand for the user's inlined call. */
static enum rank rank_of(struct inlined_frame *frame, const struct inlining_memo *memo)
{
    if (!frame->at.object || is_standard_object(text_of(frame->at.object)))
        return RANK_STANDARD;
    if (frame->at.file && !is_standard_source(text_of(frame->at.file)))
        return RANK_OWN;
    if ((frame->at.file && frame->entry.unit) || is_standard_function(function_of(frame, true)))
        return RANK_STANDARD;
    const bool had_line = frame->at.file;
    frame->at.file = frame->at.line = 0;
    return had_line || !inlining_has_dwarf(memo) ? RANK_OWN : RANK_WITHOUT_LINES;
}

/* As "FUNCTION (FILE:LINE)", or with the offset in the object if the line is unknown. */
static uint32_t name_of(const struct inlined_frame *frame, Addr return_address)
{
    const struct location at = frame->at;
    const DebugInfo *object = object_files_info(return_address, text_of(at.object));
    function_of(frame, false);
    text_add(&known.text, " (%s", VG_(basename)(text_of(at.file ? at.file : at.object)));
    if (at.file && at.line)
        text_add(&known.text, ":%u", at.line);
    else if (object)
        text_add(&known.text, "+0x%lx",
                 return_address - (Addr)VG_(DebugInfo_get_text_bias)(object));
    text_add(&known.text, ")");
    return take_text();
}

/* There is at least one. The C library's DWARF is not read, as that takes long. */
static void list_frames(Addr address, struct inlining_memo *memo, inlined_frames *frames)
{
    const struct location at = names_of_symbol_and_line(address);
    frames->count = 0;
    if (!is_standard_object(text_of(at.object)))
        inlining_look_up(memo, names_catalog(), address, frames);
    if (!frames->count)
        *ARRAY_PUSH(*frames) = (struct inlined_frame){0};
    frames->at[0].at.file = at.file;
    frames->at[0].at.line = location_line(at);
    frames->at[frames->count - 1].at.function = at.function;
    for (size_t i = 0; i < frames->count; i++)
        frames->at[i].at.object = at.object;
}

static struct caller describe(Addr address)
{
    static inlined_frames frames;
    struct inlining_memo memo = {0};
    list_frames(address, &memo, &frames);
    size_t wrapped = 0, best = 0; /* the frames before `wrapped` lie within a wrapper */
    for (size_t i = 0; i < frames.count; i++)
        wrapped = is_wrapper(&frames.at[i]) ? i + 1 : wrapped;
    struct caller caller = {RANK_STANDARD, .depth = 2};
    for (size_t i = 0; i < frames.count && caller.rank != RANK_OWN; i++) {
        struct inlined_frame *frame = &frames.at[i];
        const enum rank rank = i < wrapped ? RANK_STANDARD : rank_of(frame, &memo);
        if (rank > caller.rank) {
            caller.rank = rank;
            best = i;
        } else if (!caller.type) {
            caller.type = element_type_of(names_catalog(), frame);
        }
    }
    caller.name = name_of(&frames.at[best], address + 1);
    caller.object = frames.at[best].at.object;
    caller.file = frames.at[best].at.file;
    return caller;
}

static uint32_t caller_at(Addr address)
{
    if (!known.callers.count)
        range_map_init(&known.places);
    uint32_t place = range_map_at(&known.places, address).value;
    if (!place) {
        const struct caller caller = describe(address);
        *ARRAY_PUSH(known.callers) = caller;
        place = (uint32_t)known.callers.count;
        range_map_set(&known.places, (struct range_piece){address, 0, place}, NULL, NULL);
    }
    return place - 1;
}

static bool claim_name(uint32_t name, uint32_t type)
{
    ARRAY_RESERVE(known.type_of_name, (size_t)name + 1);
    uint32_t *holder = &known.type_of_name.at[name];
    *holder = *holder ? *holder : type + 1;
    return *holder == type + 1;
}

static uint32_t with_type(uint32_t name, const char *type)
{
    text_cut(&known.text, 0);
    text_add(&known.text, "%s <%s>", text_of(name), type);
    return take_text();
}

/* The first type of a line has its name. Each further one adds its own, short if that will do. */
static uint32_t add_variable(const struct caller *caller, uint32_t type)
{
    static struct folded_name folded;
    uint32_t name = caller->name;
    name_fold(&folded, text_of(type), NULL, 0);
    if (!claim_name(name, type))
        name = with_type(caller->name, folded.text.at);
    if (!claim_name(name, type))
        name = with_type(caller->name, text_of(type));
    return places_variable(
        (struct variable){name, type, caller->object, caller->file, .kind = VARIABLE_HEAP});
}

uint32_t heap_names_variable(struct heap_origin origin)
{
    const uint32_t caller = origin.caller, type = origin.type;
    struct index_search search =
        index_search(&known.by_caller_and_type, index_hash((uint64_t)caller << 32 | type));
    for (uint32_t id; (id = index_next(&known.by_caller_and_type, &search));)
        if (known.variables.at[id - 1].caller == caller && known.variables.at[id - 1].type == type)
            return known.variables.at[id - 1].variable;
    const uint32_t variable = add_variable(&known.callers.at[caller], type);
    *ARRAY_PUSH(known.variables) = (struct typed_variable){caller, type, variable};
    index_add(&known.by_caller_and_type, search.hash, (uint32_t)known.variables.count);
    return variable;
}

struct search {
    uint32_t best, type; /* the best caller so far, and the type that was known there */
    uint32_t depth, deepest_type;
};

static void consider(struct search *search, uint32_t place)
{
    const struct caller *caller = &known.callers.at[place];
    search->deepest_type = search->deepest_type ? search->deepest_type : caller->type;
    if (!search->depth++ || caller->rank > known.callers.at[search->best].rank) {
        search->best = place;
        search->type = search->deepest_type;
    }
}

static bool has_ended(const struct search *search)
{
    return known.callers.at[search->best].rank == RANK_OWN || search->depth == MOST_FRAMES;
}

/* Unwinding costs by the frame, so it goes only as deep as it had to last time, and then deeper. */
static void unwind(struct search *search, ThreadId thread, Addr call, uint32_t first)
{
    static Addr calls[MOST_FRAMES];
    for (uint32_t wanted = known.callers.at[first].depth; !has_ended(search);
         wanted = smaller(2 * wanted, MOST_FRAMES)) {
        const UInt count =
            VG_(get_StackTrace_with_deltas)(thread, calls, wanted, NULL, NULL,
                                            (Word)(call - VG_(get_IP)(thread)), CALL_PUSHES_BYTES);
        while (search->depth < count && !has_ended(search))
            consider(search, caller_at(calls[search->depth]));
        if (count < wanted)
            break;
    }
    known.callers.at[first].depth = search->depth + !has_ended(search);
}

struct heap_origin heap_names_origin(ThreadId thread, Addr return_address)
{
    const Addr call = (return_address & ~(Addr)THUMB_BIT) - 1;
    const uint32_t first = caller_at(call);
    struct search search = {0};
    consider(&search, first);
    if (!has_ended(&search))
        unwind(&search, thread, call, first);
    return (struct heap_origin){search.best, search.type};
}

void heap_names_unmap(Addr first, SizeT bytes)
{
    if (known.callers.count)
        range_map_set(&known.places, (struct range_piece){first, bytes - 1, 0}, NULL, NULL);
}

/* The copy may come anywhere before main and C++'s constructors. So start-up is all that ran before
 * those, the usual names, and whatever any of these may call: the recorded build had nothing to
 * copy, and the next one may take other branches. */
#include "placement/start_up.h"

#include "base/patterns.h"
#include "base/range_map.h"
#include "engine/engine.h"
#include "placement/inlined_main.h"
#include "profile/facts.h"
#include "qemu/instructions.h"
#include "text/messages.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_SWEEP_BYTES = 16 /* that start-up writes in a row, as it fills .data or clears .bss */
};

struct scan {
    struct backend backend;
    struct trace *trace;
    const struct layout *layout;
    const struct image *image; /* or null */
    const struct image_symbol *const *symbols;
    struct inlined_main inlined_main;
    uint32_t main_host;    /* the function of the latest fetch, if that was of the inlined main */
    uint64_t main_address; /* of its latest fetch */
    struct range_map owners;
    struct start_up found;
    uint64_t *written;          /* bytes, by variable */
    struct address_range sweep; /* the latest writes that adjoin */
    uint32_t first_function;
    bool has_ended, is_whole;
};

/* Compilers turn loops into calls of these. */
static bool is_copying(const char *symbol)
{
    return !fnmatch("@(memcpy|memmove|memset|bzero|__aeabi_mem*)", symbol, FNM_EXTMATCH);
}

static bool is_usual(const char *symbol)
{
    return is_copying(symbol) ||
           !fnmatch("@(_start|[Rr]eset_[Hh]andler|SystemInit|__libc_init_array)", symbol,
                    FNM_EXTMATCH);
}

static bool ends_start_up(const char *symbol)
{
    return !fnmatch("@(main|main.*|_GLOBAL__sub_I_*)", symbol, FNM_EXTMATCH);
}

static uint32_t owner_of(const struct scan *scan, uint64_t address)
{
    return range_map_at(&scan->owners, address).value;
}

static void end_sweep(struct scan *scan)
{
    const struct address_range sweep = scan->sweep;
    for (uint64_t i = 0;
         sweep.last - sweep.first < LEAST_SWEEP_BYTES - 1 && i <= sweep.last - sweep.first; i++)
        scan->found.is_used[owner_of(scan, sweep.first + i)] |= sweep.last != 0;
}

static void take_write(struct scan *scan, struct address_range range)
{
    for (uint64_t i = 0; i <= range.last - range.first; i++)
        scan->written[owner_of(scan, range.first + i)]++;
    if (range.first == scan->sweep.last + 1) {
        scan->sweep.last = range.last;
    } else if (range.last + 1 == scan->sweep.first) {
        scan->sweep.first = range.first;
    } else {
        end_sweep(scan);
        scan->sweep = range;
    }
}

/* Single instructions of it may have been moved ahead of the copy, but no call and no loop. */
static bool begins_inlined_main(struct scan *scan, uint32_t function, uint64_t address)
{
    const struct image_symbol *symbol = scan->symbols[function];
    const bool has_called = scan->main_host && scan->main_host != function;
    const bool is_within =
        symbol &&
        inlined_main_holds(&scan->inlined_main,
                           address - scan->layout->own.at[function].first + symbol->address);
    const bool has_looped = is_within && address <= scan->main_address;
    scan->main_host = is_within ? function : 0;
    scan->main_address = is_within ? address : scan->main_address;
    return has_called || has_looped;
}

static void take_access(struct scan *scan, enum step_kind kind, struct address_range range)
{
    if (scan->has_ended && kind == STEP_FETCH)
        return;
    const struct catalog *catalog = trace_catalog(scan->trace);
    const uint32_t owner = owner_of(scan, range.first);
    const struct variable variable = catalog_variable(catalog, owner);
    const struct layout_entry own = scan->layout->own.at[owner];
    if (variable.kind == VARIABLE_STACK) {
        const uint64_t depth = own.first + own.bytes - range.first;
        if (scan->has_ended && depth > scan->found.stack_bytes)
            scan->found.stack_bytes = depth;
    } else if (scan->has_ended) {
        return;
    } else if (kind == STEP_WRITE) {
        take_write(scan, range);
    } else if (kind == STEP_FETCH &&
               ends_start_up(catalog_name(catalog, variable_symbol(variable)))) {
        scan->has_ended = true;
        scan->is_whole = range.first == own.first; /* else the trace began later */
    } else if (kind == STEP_FETCH && begins_inlined_main(scan, owner, range.first)) {
        scan->has_ended = scan->is_whole = true;
    } else {
        scan->found.is_used[owner] = true;
        scan->first_function = scan->first_function ? scan->first_function : owner;
    }
}

static void take_touches(void *scan, const struct job *job, const void *touches)
{
    for (const struct wide_touch *wide = touches, *end = wide + job_wide_touches(job); wide < end;
         wide++) {
        const uint64_t block = wide->block * MAX_LINE_BYTES;
        take_access(scan, tag_kind(wide->tag),
                    (struct address_range){block + wide->bytes.first, block + wide->bytes.last});
    }
}

static void keep(void *scan)
{
    (void)scan;
}

static void read_trace(struct scan *scan, bool is_to_the_end)
{
    static const struct backend_kind kind = {.run = take_touches, .destroy = keep};
    scan->backend = (struct backend){
        &kind,
        FORM_BYTES,
        {{{STREAM_U, MAX_LINE_BYTES, 1, 1, 1, 1}, SPARE_NOTHING, .helper_bytes = MAX_LINE_BYTES}},
        .intake_count = 1};
    struct engine *engine = engine_create(&(struct engine_request){
        setup_defaults(), &(struct backend *){&scan->backend}, .backend_count = 1});
    trace_rewind(scan->trace);
    /* The rest is still read, as that completes the catalog. */
    for (struct item item; trace_next(scan->trace, &item);)
        if (!scan->has_ended || is_to_the_end)
            engine_take(engine, &item);
    engine_settle(engine);
    engine_destroy(engine);
}

static void scan_trace(struct scan *scan)
{
    const size_t count = scan->layout->own.count;
    range_map_init(&scan->owners);
    for (uint32_t i = 1; i < count; i++) {
        const struct layout_entry own = scan->layout->own.at[i];
        if (own.bytes)
            range_map_set(&scan->owners, (struct range_piece){own.first, own.bytes - 1, i}, NULL,
                          NULL);
    }
    const char *counted = trace_property(scan->trace, "counted");
    const bool has_regions = counted && !strcmp(counted, COUNTED_REGIONS);
    scan->written = allocate(count, sizeof *scan->written);
    read_trace(scan, has_regions);
    end_sweep(scan);
    scan->found.stack_bytes *= has_regions;
    /* A variable that was given its first value, and no more, gets that from the copy too. */
    for (uint32_t i = 1; i < count; i++)
        scan->found.is_used[i] |=
            scan->written[i] && scan->written[i] != scan->layout->own.at[i].bytes;
    if (!scan->is_whole) {
        warning("the trace does not show main being called, so start-up code is known only by its "
                "usual names; check that it uses nothing that is chosen");
        memset(scan->found.is_used, 0, count * sizeof *scan->found.is_used);
        scan->found.is_used[scan->first_function] = !scan->has_ended;
    }
    free(scan->written);
    range_map_free(&scan->owners);
}

static enum instruction_set set_of(const struct image *image, const struct image_symbol *function)
{
    if (image->header.e_machine == EM_ARM)
        return function->is_thumb || image->arm_profile == 'M' ? SET_THUMB : SET_ARM;
    if (image->header.e_machine == EM_RISCV)
        return image_is_32_bit(image) ? SET_RISCV32 : SET_RISCV64;
    return image->header.e_machine == EM_AARCH64 ? SET_ARM64 : SET_OTHER;
}

/* Of 0 bytes where the file has none. Thumb's are taken to be wide. */
static struct instruction instruction_at(const struct image *image, enum instruction_set set,
                                         uint64_t address)
{
    struct instruction instruction = {address, .bytes = 0};
    const GElf_Phdr *segment = image_segment(image, address);
    size_t file_bytes = 0;
    const char *bytes = elf_rawfile(image->elf, &file_bytes);
    const uint64_t offset = segment ? segment->p_offset + address - segment->p_vaddr : file_bytes;
    if (offset >= file_bytes)
        return instruction;
    memcpy(&instruction.bits, bytes + offset, smaller64(4, file_bytes - offset));
    instruction.bytes = set >= SET_RISCV32 && (instruction.bits & 3) != 3 ? 2 : 4;
    instruction.bits &= instruction.bytes == 2 ? UINT16_MAX : UINT32_MAX;
    return instruction;
}

/* An exit does not tell a jump to the next address from an instruction that only goes on. */
static bool jumps(enum instruction_set set, struct instruction instruction, struct exit exit)
{
    static const uint32_t to_next[] = {[SET_THUMB] = 0xb800f000,
                                       [SET_ARM] = 0xeaffffff,
                                       [SET_ARM64] = 0x14000001,
                                       [SET_RISCV32] = 0x0040006f,
                                       [SET_RISCV64] = 0x0040006f};
    const uint32_t short_to_next = 0xa009;
    return exit.kind == EXIT_CALL ||
           (exit.kind == EXIT_BRANCH &&
            (exit.target != exit.next ||
             instruction.bits == (instruction.bytes == 2 ? short_to_next : to_next[set])));
}

/* Marks what it calls or jumps to, and so on. In Thumb code every halfword is tried, so that data
 * within it hides no call. */
static void reach(const struct scan *scan, uint64_t address, bool *is_reached)
{
    const struct image *image = scan->image;
    const struct image_symbol *function = image_function(image, address);
    if (!function || is_reached[function - image->functions.list.at] ||
        ends_start_up(function->name))
        return;
    is_reached[function - image->functions.list.at] = true;
    const enum instruction_set set = set_of(image, function);
    struct instruction instruction;
    for (uint64_t at = 0; at < function->bytes &&
                          (instruction = instruction_at(image, set, function->address + at)).bytes;
         at += set == SET_THUMB ? 2 : instruction.bytes) {
        const struct exit exit = instruction_exit(set, instruction);
        const struct image_symbol *callee =
            jumps(set, instruction, exit) ? image_function(image, exit.target) : NULL;
        if (callee && callee->address == exit.target &&
            !inlined_main_holds(&scan->inlined_main, instruction.address))
            reach(scan, exit.target, is_reached);
    }
}

static bool has_own_main(const struct image *image)
{
    for (size_t i = 0; i < image->functions.list.count; i++)
        if (pattern_matches_function("main", image->functions.list.at[i].name))
            return true;
    return false;
}

/* Without main, the first function would lead to the whole program. */
static void follow_calls(const struct scan *scan)
{
    const struct image *image = scan->image;
    const struct image_symbol *const *symbols = scan->symbols;
    const size_t count = scan->layout->own.count;
    const bool has_main = has_own_main(image) || scan->inlined_main.ranges.count;
    bool *is_reached = allocate(image->functions.list.count + 1, sizeof *is_reached);
    for (size_t i = 0; i < image->all.list.count; i++) {
        const struct image_symbol *symbol = &image->all.list.at[i];
        if (is_copying(symbol->name) || (has_main && is_usual(symbol->name)))
            reach(scan, symbol->address, is_reached);
    }
    if (has_main)
        reach(scan, image->header.e_entry, is_reached);
    for (uint32_t i = 1; scan->is_whole && i < count; i++)
        if (scan->found.is_used[i] && symbols[i])
            reach(scan, symbols[i]->address, is_reached);
    for (uint32_t i = 1; i < count; i++) {
        const struct image_symbol *function =
            symbols[i] ? image_function(image, symbols[i]->address) : NULL;
        scan->found.is_used[i] |= function && is_reached[function - image->functions.list.at];
    }
    free(is_reached);
}

struct start_up start_up_find(struct trace *trace, const struct layout *layout, bool is_firmware,
                              struct image *image, const struct image_symbol *const *symbols)
{
    struct scan scan = {.trace = trace,
                        layout,
                        image,
                        symbols,
                        .found = {.is_used = allocate(layout->own.count, sizeof(bool))}};
    if (image && !has_own_main(image))
        scan.inlined_main = inlined_main_find(image);
    if (is_firmware)
        scan_trace(&scan);
    const struct catalog *catalog = trace_catalog(trace);
    for (uint32_t i = 1; i < layout->own.count; i++)
        scan.found.is_used[i] |=
            is_usual(catalog_name(catalog, variable_symbol(catalog_variable(catalog, i))));
    if (image)
        follow_calls(&scan);
    ARRAY_FREE(scan.inlined_main.ranges);
    return scan.found;
}

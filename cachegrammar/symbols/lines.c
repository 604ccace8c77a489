#include "symbols/lines.h"

#include "base/patterns.h"
#include "profile/catalog.h"
#include "symbols/compressed.h"
#include "system/memory.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>
#include <string.h>

struct span {
    uint64_t first, end;
    uint32_t file, line;
};

struct lines {
    ARRAY(struct span) spans; /* by address */
    struct catalog *files;
};

/* --gc-sections leaves the lines of unused functions at address 0, where firmware has code too, and
 * libdw sorts them into each other. So each sequence that begins at 0 is first moved to a slot near
 * the end of memory. The one that belongs to the code at 0, if any does, is later brought back. */
enum {
    SLOT_BYTES = 1 << 20,
    SLOTS = 255, /* the next has the boot code of some chips */
    MOST_PADDING_BYTES = 3
};

struct sequence {
    size_t first, count; /* among the spans */
    uint64_t bytes;
    uint32_t distance; /* of its nearest line after that which declares the function at 0 */
    bool is_assembly;
};

struct reading {
    const struct image *image;
    struct lines *lines;
    uint64_t slots;
    ARRAY(struct sequence) moved;
};

static void move_from_0(const struct reading *reading, Elf *elf)
{
    enum {
        HEAD_BYTES = 3
    };
    const uint8_t width = image_is_32_bit(reading->image) ? sizeof(uint32_t) : sizeof(uint64_t);
    const bool is_big_endian = reading->image->header.e_ident[EI_DATA] == ELFDATA2MSB;
    const uint8_t at_zero[HEAD_BYTES + sizeof(uint64_t)] = {0, width + 1, DW_LNE_set_address};
    Elf_Scn *section = elf_section_named(elf, ".debug_line");
    const Elf_Data *data =
        elf_getdata(section ? section : elf_section_named(elf, ".zdebug_line"), NULL);
    if (!data || !data->d_buf)
        return;
    uint64_t count = 0;
    for (uint8_t *at = data->d_buf, *end = at + data->d_size;
         (at = memmem(at, (size_t)(end - at), at_zero, HEAD_BYTES + width)); at++) {
        const uint64_t slot = reading->slots + count++ % SLOTS * SLOT_BYTES;
        for (int i = 0; i < width; i++)
            at[HEAD_BYTES + (is_big_endian ? width - 1 - i : i)] = (uint8_t)(slot >> 8 * i);
    }
}

static uint32_t add_file(struct lines *lines, Dwarf_Die *unit, const char *name)
{
    Dwarf_Attribute attribute;
    const char *directory = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    char *path = *name != '/' && directory && *directory == '/'
                     ? format_text("%s/%s", directory, name)
                     : format_text("%s", name);
    const uint32_t file = catalog_add_name(lines->files, path);
    free(path);
    return file;
}

static void add_unit(struct lines *lines, Dwarf_Die *unit)
{
    Dwarf_Lines *rows;
    size_t count;
    const char *last_name = NULL;
    uint32_t file = 0;
    uint64_t last_end = UINT64_MAX;
    for (size_t i = 0; (i || !dwarf_getsrclines(unit, &rows, &count)) && i + 1 < count; i++) {
        Dwarf_Line *row = dwarf_onesrcline(rows, i);
        const char *name = dwarf_linesrc(row, NULL, NULL);
        Dwarf_Addr first = 0, end = 0;
        bool is_end = false;
        int line = 0;
        dwarf_lineaddr(row, &first);
        dwarf_lineaddr(dwarf_onesrcline(rows, i + 1), &end);
        dwarf_lineendsequence(row, &is_end);
        dwarf_lineno(row, &line);
        last_end = is_end ? first : last_end;
        /* libdw puts the end of a sequence before a last row that covers nothing. */
        if (is_end || first >= end || !name || line <= 0 ||
            (first == last_end && dwarf_haspc(unit, first) == 0))
            continue;
        file = name == last_name ? file : add_file(lines, unit, name);
        last_name = name;
        *ARRAY_PUSH(lines->spans) = (struct span){first, end, file, (uint32_t)line};
    }
}

struct declaration {
    const char *symbol;
    int line; /* 0 unless the unit has that function at address 0 */
};

static int find_declaration(Dwarf_Die *function, void *context)
{
    struct declaration *declaration = context;
    Dwarf_Attribute attribute;
    Dwarf_Addr address;
    const char *name =
        dwarf_formstring(dwarf_attr_integrate(function, DW_AT_linkage_name, &attribute));
    name = name ? name : dwarf_diename(function);
    if (name && !dwarf_lowpc(function, &address) && !address &&
        pattern_matches_function(name, declaration->symbol))
        dwarf_decl_line(function, &declaration->line);
    return DWARF_CB_OK;
}

/* Notes the moved sequences among a unit's spans, which begin at `first`. */
static void note_moved(struct reading *reading, Dwarf_Die *unit, size_t first, const char *symbol)
{
    const struct span *spans = reading->lines->spans.at;
    struct declaration declaration = {symbol, 0};
    dwarf_getfuncs(unit, find_declaration, &declaration, 0);
    for (size_t i = first, end = reading->lines->spans.count; i < end;) {
        const uint64_t slot = spans[i].first / SLOT_BYTES * SLOT_BYTES;
        struct sequence sequence = {i, .distance = UINT32_MAX,
                                    .is_assembly = dwarf_srclang(unit) == DW_LANG_Mips_Assembler};
        for (; i < end && spans[i].first - slot < SLOT_BYTES; i++, sequence.count++) {
            sequence.bytes = spans[i].end - slot;
            if (declaration.line)
                sequence.distance =
                    smaller(sequence.distance, spans[i].line - (uint32_t)declaration.line);
        }
        if (slot - reading->slots < (uint64_t)SLOTS * SLOT_BYTES)
            *ARRAY_PUSH(reading->moved) = sequence;
    }
}

/* It ends before the next code that has lines, and a compiler's ends with a function. */
static bool fits_at_0(const struct image *image, struct sequence sequence, uint64_t next)
{
    const struct image_symbol *last = symbols_before(&image->functions, sequence.bytes - 1);
    return last && sequence.bytes <= next &&
           (sequence.is_assembly ||
            sequence.bytes - (last->address + last->bytes) <= MOST_PADDING_BYTES);
}

/* Of those that fit: the nearest to where the function is declared, and then the longest. */
static void bring_back(const struct reading *reading)
{
    struct span *spans = reading->lines->spans.at;
    uint64_t next = SLOT_BYTES;
    for (size_t i = 0; i < reading->lines->spans.count; i++)
        next = smaller64(next, spans[i].first);
    struct sequence best = {.distance = UINT32_MAX};
    for (size_t i = 0; i < reading->moved.count; i++) {
        const struct sequence sequence = reading->moved.at[i];
        if (fits_at_0(reading->image, sequence, next) &&
            (sequence.distance == best.distance ? sequence.bytes > best.bytes
                                                : sequence.distance < best.distance))
            best = sequence;
    }
    for (size_t i = best.first; i < best.first + best.count; i++) {
        spans[i].end -= spans[i].first / SLOT_BYTES * SLOT_BYTES;
        spans[i].first %= SLOT_BYTES;
    }
}

static void add_units(struct reading *reading, Elf *elf)
{
    const struct image_symbol *at_0 = image_function(reading->image, 0);
    Dwarf *dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    Dwarf_Die unit;
    uint8_t type;
    for (Dwarf_CU *at = NULL;
         dwarf && !dwarf_get_units(dwarf, at, &at, NULL, &type, &unit, NULL);) {
        const size_t first = reading->lines->spans.count;
        if (type != DW_UT_compile && type != DW_UT_skeleton)
            continue;
        add_unit(reading->lines, &unit);
        if (at_0)
            note_moved(reading, &unit, first, at_0->name);
    }
    dwarf_end(dwarf);
}

static int compare_spans(const void *left, const void *right)
{
    const struct span *a = left, *b = right;
    return ORDER_OF(a->first, b->first);
}

static struct lines *read_lines(struct image *image)
{
    struct lines *lines = allocate(1, sizeof *lines);
    lines->files = catalog_create();
    const uint64_t last = image_is_32_bit(image) ? UINT32_MAX : INT64_MAX;
    struct reading reading = {image, lines, .slots = last + 1 - (uint64_t)(SLOTS + 1) * SLOT_BYTES};
    Elf *elf = image_dwarf_file(image);
    move_from_0(&reading, elf);
    add_units(&reading, elf);
    bring_back(&reading);
    ARRAY_FREE(reading.moved);
    if (lines->spans.count)
        qsort(lines->spans.at, lines->spans.count, sizeof *lines->spans.at, compare_spans);
    return lines;
}

void lines_destroy(struct lines *lines)
{
    ARRAY_FREE(lines->spans);
    catalog_destroy(lines->files);
    free(lines);
}

static int compare_with_span(const void *key, const void *item)
{
    const uint64_t address = *(const uint64_t *)key;
    const struct span *span = item;
    return address < span->first ? -1 : address >= span->end;
}

/* DWARF does not say which overlay a line belongs to. */
bool image_line(struct image *image, uint64_t address, const char **file, uint32_t *line)
{
    if (!image->lines)
        image->lines = read_lines(image);
    const struct lines *lines = image->lines;
    const struct span *span = lines->spans.count && !image_overlay(image, address)
                                  ? bsearch(&address, lines->spans.at, lines->spans.count,
                                            sizeof *span, compare_with_span)
                                  : NULL;
    if (!span)
        return false;
    *file = catalog_name(lines->files, span->file);
    *line = span->line;
    return true;
}

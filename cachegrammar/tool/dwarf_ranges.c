#include "tool/dwarf_ranges.h"

#include "tool/dwarf_numbers.h"

struct marking {
    const struct dwarf_unit *unit;
    struct range_map *map;
    uint32_t value;
    bool has_marked;
};

/* Linkers put 0, 1, -1 or -2 for the address of code that they dropped. */
static bool is_dropped(uint64_t address)
{
    return address <= 1 || address >= UINTPTR_MAX - 1;
}

static void mark(struct marking *marking, uint64_t first, uint64_t end)
{
    if (is_dropped(first) || first >= end)
        return;
    range_map_set(marking->map, (struct range_piece){first, end - first - 1, marking->value}, NULL,
                  NULL);
    marking->has_marked = true;
}

static bool is_indexed(struct dwarf_value value)
{
    return value.form == FORM_ADDRX || (value.form >= FORM_ADDRX1 && value.form <= FORM_ADDRX4);
}

static uint64_t address_of(const struct dwarf_unit *unit, struct dwarf_value value)
{
    return is_indexed(value) ? dwarf_indexed(unit, DWARF_ADDR_BASE, value.number) : value.number;
}

static uint64_t take_address(struct dwarf_bytes *bytes, const struct dwarf_unit *unit,
                             uint64_t form)
{
    return address_of(unit, dwarf_take_value(bytes, unit, form));
}

/* Up to DWARF 4. */
static void mark_pairs(struct marking *marking, struct dwarf_bytes bytes, uint64_t base)
{
    for (bool is_kept = true;;) {
        const uint64_t first = take_address(&bytes, marking->unit, FORM_ADDR),
                       end = take_address(&bytes, marking->unit, FORM_ADDR);
        if (!first && !end)
            return;
        if (first == UINTPTR_MAX)
            is_kept = !is_dropped(base = end);
        else if (is_kept)
            mark(marking, base + first, base + end);
    }
}

static void mark_list(struct marking *marking, struct dwarf_bytes bytes, uint64_t base)
{
    bool is_kept = true;
    for (uint64_t kind; (kind = dwarf_take(&bytes, 1)) != RANGE_END_OF_LIST;) {
        const uint64_t form = kind == RANGE_OFFSET_PAIR  ? FORM_UDATA
                              : kind < RANGE_OFFSET_PAIR ? FORM_ADDRX
                                                         : FORM_ADDR;
        const uint64_t first = take_address(&bytes, marking->unit, form);
        if (kind == RANGE_BASE_ADDRESS || kind == RANGE_BASE_ADDRESSX) {
            is_kept = !is_dropped(base = first);
            continue;
        }
        const uint64_t end = kind == RANGE_START_LENGTH || kind == RANGE_STARTX_LENGTH
                                 ? first + dwarf_take_leb128(&bytes)
                                 : take_address(&bytes, marking->unit, form);
        if (kind != RANGE_OFFSET_PAIR)
            mark(marking, first, end);
        else if (is_kept)
            mark(marking, base + first, base + end);
    }
}

bool dwarf_mark_ranges(const struct dwarf_entry *entry, struct range_map *map, uint32_t value)
{
    const struct dwarf_unit *unit = entry->unit;
    struct marking marking = {unit, map, value, false};
    const struct dwarf_value high = entry->values[DWARF_HIGH_PC];
    struct dwarf_value list = entry->values[DWARF_RANGE_LIST];
    const uint64_t low = address_of(unit, entry->values[DWARF_LOW_PC]),
                   base = address_of(unit, unit->root.values[DWARF_LOW_PC]);
    if (list.form == FORM_RNGLISTX)
        list.number = unit->root.values[DWARF_RNGLISTS_BASE].number +
                      dwarf_indexed(unit, DWARF_RNGLISTS_BASE, list.number);
    if (list.form && unit->version < 5)
        mark_pairs(&marking, dwarf_section_at(unit->file, DWARF_RANGES, list.number), base);
    else if (list.form)
        mark_list(&marking, dwarf_section_at(unit->file, DWARF_RNGLISTS, list.number), base);
    else if (high.form == FORM_ADDR || is_indexed(high))
        mark(&marking, low, address_of(unit, high));
    else
        mark(&marking, low, low + high.number);
    return marking.has_marked;
}

#include "tool/dwarf_scopes.h"

#include "base/words.h"
#include "tool/dwarf_files.h"
#include "tool/dwarf_numbers.h"
#include "tool/dwarf_ranges.h"
#include "tool/valgrind_api.h"

enum {
    MOST_ORIGINS = 8, /* so that a circle in damaged data ends */
    MOST_SCOPES_IN_NAME = 32
};

struct scope {
    uint64_t offset, end; /* of its entry, and after its children */
    uint32_t parent;
    bool has_code;
};

struct scopes {
    ARRAY(struct scope) list; /* by offset; the first is the unit */
    struct range_map code;    /* the innermost scope of each address */
    struct dwarf_files files;
};

static bool is_scope(const struct dwarf_entry *entry)
{
    switch (entry->tag) {
    case TAG_INLINED_SUBROUTINE:
    case TAG_SUBPROGRAM:
        return entry->values[DWARF_ORIGIN].form || entry->values[DWARF_LOW_PC].form ||
               entry->has_children;
    case TAG_NAMESPACE:
    case TAG_CLASS_TYPE:
    case TAG_STRUCTURE_TYPE:
    case TAG_UNION_TYPE:
    case TAG_ENUMERATION_TYPE:
        return entry->has_children;
    default:
        return false;
    }
}

/* The calls in a function that the linker dropped may seem to have addresses. */
static uint32_t add_scope(struct scopes *scopes, const struct dwarf_entry *entry, uint32_t parent)
{
    const uint32_t number = (uint32_t)scopes->list.count;
    const bool has_code =
        (entry->tag == TAG_SUBPROGRAM ||
         (entry->tag == TAG_INLINED_SUBROUTINE && scopes->list.at[parent].has_code)) &&
        (dwarf_mark_ranges(entry, &scopes->code, number) || entry->tag == TAG_INLINED_SUBROUTINE);
    *ARRAY_PUSH(scopes->list) = (struct scope){entry->offset, entry->next, parent, has_code};
    return number;
}

static struct scopes *scopes_of(struct dwarf_unit *unit)
{
    if (unit->scopes)
        return unit->scopes;
    struct scopes *scopes = unit->scopes = host_alloc(sizeof *scopes);
    range_map_init(&scopes->code);
    scopes->files = dwarf_files_read(unit);
    *ARRAY_PUSH(scopes->list) = (struct scope){0};
    ARRAY(uint32_t) outer = {0}; /* for each open entry, the scope that it lies in */
    uint32_t current = 0;
    for (struct dwarf_entry entry = unit->root; entry.unit;
         entry = dwarf_entry_at(unit, entry.next)) {
        const uint32_t inner = is_scope(&entry) ? add_scope(scopes, &entry, current) : current;
        if (entry.has_children) {
            *ARRAY_PUSH(outer) = current;
            current = inner;
        } else if (!entry.tag && outer.count) {
            scopes->list.at[current].end = entry.next;
            current = outer.at[--outer.count];
        }
    }
    ARRAY_FREE(outer);
    return scopes;
}

static struct dwarf_entry entry_of(struct dwarf_unit *unit, uint32_t scope)
{
    return scope ? dwarf_entry_at(unit, unit->scopes->list.at[scope].offset)
                 : (struct dwarf_entry){0};
}

struct dwarf_entry dwarf_code_at(struct dwarf_unit *unit, uint64_t address)
{
    return entry_of(unit, range_map_at(&scopes_of(unit)->code, address).value);
}

struct dwarf_entry dwarf_parent(const struct dwarf_entry *entry)
{
    const struct scopes *scopes = scopes_of(entry->unit);
    size_t scope = 0;
    for (size_t count = scopes->list.count; count > 1; count -= count / 2)
        scope += scopes->list.at[scope + count / 2].offset < entry->offset ? count / 2 : 0;
    while (scope && scopes->list.at[scope].end <= entry->offset)
        scope = scopes->list.at[scope].parent;
    return entry_of(entry->unit, (uint32_t)scope);
}

/* Follows the origins to the declaration, and gives the first such name on the way. */
static const char *find_declaration(struct dwarf_entry *entry, enum dwarf_attribute attribute)
{
    const char *name = NULL;
    for (unsigned i = 0; i < MOST_ORIGINS; i++) {
        name = name ? name : dwarf_string(entry->unit, entry->values[attribute]);
        const struct dwarf_entry origin = dwarf_origin(entry);
        if (!origin.unit)
            break;
        *entry = origin;
    }
    return name;
}

const char *dwarf_name(const struct dwarf_entry *entry)
{
    struct dwarf_entry declaration = *entry;
    return find_declaration(&declaration, DWARF_NAME);
}

const char *dwarf_symbol(const struct dwarf_entry *entry)
{
    struct dwarf_entry declaration = *entry;
    return find_declaration(&declaration, DWARF_LINKAGE_NAME);
}

static void add_scoped(struct text *text, struct dwarf_entry entry, bool has_arguments,
                       unsigned depth)
{
    const size_t start = text->bytes.count;
    const char *name = find_declaration(&entry, DWARF_NAME);
    entry = dwarf_parent(&entry);
    if (entry.unit && depth < MOST_SCOPES_IN_NAME)
        add_scoped(text, entry, has_arguments, depth + 1);
    if (!name || VG_(string_match)("{impl#*", name)) /* Rust numbers its impl blocks */
        return;
    if (text->bytes.count > start)
        text_add(text, "::");
    const bool is_whole = has_arguments || VG_(string_match)("operator<*", name);
    text_add_bytes(text, name, length_before(name, is_whole ? "" : "<"));
}

void dwarf_add_full_name(struct text *name, const struct dwarf_entry *entry, bool has_arguments)
{
    add_scoped(name, *entry, has_arguments, 0);
}

void dwarf_add_call_file(struct text *path, const struct dwarf_entry *call)
{
    if (call->values[DWARF_CALL_FILE].form)
        dwarf_files_add_path(path, &scopes_of(call->unit)->files,
                             call->values[DWARF_CALL_FILE].number);
}

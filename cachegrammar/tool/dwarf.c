#include "tool/dwarf.h"

#include "base/words.h"
#include "destinations/file_name.h"
#include "tool/dwarf_numbers.h"

enum {
    MOST_ABBREVIATIONS = 1 << 20
};

/* They are read only as far as the code that is asked for, as most units are never walked. */
struct dwarf_abbreviations {
    uint64_t offset;
    struct dwarf_bytes unread;
    ARRAY(const uint8_t *) by_code;
};

struct dwarf_bytes dwarf_section_at(const struct dwarf *file, enum dwarf_section section,
                                    uint64_t offset)
{
    const struct file_part part = file ? file->sections[section] : (struct file_part){0};
    return offset < part.bytes ? (struct dwarf_bytes){part.at + offset, part.at + part.bytes}
                               : (struct dwarf_bytes){0};
}

/* Every platform of the tool is little-endian. */
uint64_t dwarf_take(struct dwarf_bytes *bytes, uint64_t count)
{
    uint64_t value = 0;
    count = smaller64(count, (uint64_t)(bytes->end - bytes->at));
    for (unsigned i = 0; i < count && i < sizeof value; i++)
        value |= (uint64_t)bytes->at[i] << 8 * i;
    bytes->at += count;
    return value;
}

uint64_t dwarf_take_leb128(struct dwarf_bytes *bytes)
{
    uint64_t value = 0;
    for (unsigned shift = 0, byte = 0x80; byte & 0x80 && bytes->at < bytes->end; shift += 7) {
        byte = *bytes->at++;
        value |= shift < 64 ? (uint64_t)(byte & 0x7f) << shift : 0;
    }
    return value;
}

/* A NUL follows each section. */
const char *dwarf_take_string(struct dwarf_bytes *bytes)
{
    const char *string = bytes->at < bytes->end ? (const char *)bytes->at : "";
    dwarf_take(bytes, text_length(string) + 1);
    return string;
}

unsigned dwarf_take_length(struct dwarf_bytes *bytes)
{
    uint64_t length = dwarf_take(bytes, 4);
    const bool is_64_bit = length == MARK_OF_64_BITS;
    if (is_64_bit)
        length = dwarf_take(bytes, 8);
    bytes->end = bytes->at + smaller64(length, (uint64_t)(bytes->end - bytes->at));
    return is_64_bit ? 8 : 4;
}

struct dwarf_value dwarf_take_value(struct dwarf_bytes *bytes, const struct dwarf_unit *unit,
                                    uint64_t form)
{
    while (form == FORM_INDIRECT)
        form = dwarf_take_leb128(bytes);
    struct dwarf_value value = {(uint32_t)form, 0};
    const unsigned width = form == FORM_REF_ADDR && unit->version == 2
                               ? unit->address_bytes
                               : form_bytes(form, unit->offset_bytes, unit->address_bytes);
    if (width)
        value.number = dwarf_take(bytes, width);
    else if (form == FORM_STRING)
        value.number = (uintptr_t)dwarf_take_string(bytes);
    else if (form == FORM_BLOCK || form == FORM_EXPRLOC)
        dwarf_take(bytes, dwarf_take_leb128(bytes));
    else if (form == FORM_BLOCK1 || form == FORM_BLOCK2 || form == FORM_BLOCK4)
        dwarf_take(bytes, dwarf_take(bytes, form == FORM_BLOCK1 ? 1 : form == FORM_BLOCK2 ? 2 : 4));
    else if (form != FORM_FLAG_PRESENT && form != FORM_IMPLICIT_CONST)
        value.number = dwarf_take_leb128(bytes);
    return value;
}

uint64_t dwarf_indexed(const struct dwarf_unit *unit, enum dwarf_attribute base, uint64_t index)
{
    const unsigned width = base == DWARF_ADDR_BASE ? unit->address_bytes : unit->offset_bytes;
    const enum dwarf_section section = base == DWARF_ADDR_BASE       ? DWARF_ADDR
                                       : base == DWARF_RNGLISTS_BASE ? DWARF_RNGLISTS
                                                                     : DWARF_STR_OFFSETS;
    struct dwarf_bytes bytes =
        dwarf_section_at(unit->file, section, unit->root.values[base].number + index * width);
    return dwarf_take(&bytes, width);
}

const char *dwarf_string(const struct dwarf_unit *unit, struct dwarf_value value)
{
    if (value.form == FORM_STRING)
        return (const char *)(uintptr_t)value.number;
    if (value.form == FORM_STRX || (value.form >= FORM_STRX1 && value.form <= FORM_STRX4))
        value = (struct dwarf_value){FORM_STRP,
                                     dwarf_indexed(unit, DWARF_STR_OFFSETS_BASE, value.number)};
    if (value.form != FORM_STRP && value.form != FORM_LINE_STRP && value.form != FORM_GNU_STRP_ALT)
        return NULL;
    return (const char *)dwarf_section_at(
               value.form == FORM_GNU_STRP_ALT ? unit->file->supplement : unit->file,
               value.form == FORM_LINE_STRP ? DWARF_LINE_STR : DWARF_STR, value.number)
        .at;
}

struct specification {
    uint64_t attribute, form, constant;
};

/* The form is 0 after the last one. */
static struct specification take_specification(struct dwarf_bytes *bytes)
{
    struct specification taken = {.attribute = dwarf_take_leb128(bytes)};
    taken.form = dwarf_take_leb128(bytes);
    taken.constant = taken.form == FORM_IMPLICIT_CONST ? dwarf_take_leb128(bytes) : 0;
    return taken;
}

/* What follows the code; empty if the table lacks it. */
static struct dwarf_bytes find_abbreviation(struct dwarf_abbreviations *table, uint64_t code)
{
    while (code >= table->by_code.capacity || !table->by_code.at[code]) {
        const uint64_t found = dwarf_take_leb128(&table->unread);
        if (!found || found > MOST_ABBREVIATIONS) {
            table->unread.at = table->unread.end;
            return (struct dwarf_bytes){0};
        }
        ARRAY_RESERVE(table->by_code, (size_t)found + 1);
        table->by_code.at[found] = table->unread.at;
        dwarf_take_leb128(&table->unread); /* the tag */
        dwarf_take(&table->unread, 1);     /* whether there are children */
        while (take_specification(&table->unread).form)
            continue;
    }
    return (struct dwarf_bytes){table->by_code.at[code], table->unread.end};
}

static enum dwarf_attribute kept_as(uint64_t attribute)
{
    static const uint8_t kept[] = {[AT_NAME] = DWARF_NAME,
                                   [AT_LINKAGE_NAME] = DWARF_LINKAGE_NAME,
                                   [AT_ABSTRACT_ORIGIN] = DWARF_ORIGIN,
                                   [AT_SPECIFICATION] = DWARF_ORIGIN,
                                   [AT_LOW_PC] = DWARF_LOW_PC,
                                   [AT_HIGH_PC] = DWARF_HIGH_PC,
                                   [AT_RANGES] = DWARF_RANGE_LIST,
                                   [AT_CALL_FILE] = DWARF_CALL_FILE,
                                   [AT_CALL_LINE] = DWARF_CALL_LINE,
                                   [AT_STMT_LIST] = DWARF_STMT_LIST,
                                   [AT_COMP_DIR] = DWARF_COMP_DIR,
                                   [AT_DWO_NAME] = DWARF_DWO_NAME,
                                   [AT_STR_OFFSETS_BASE] = DWARF_STR_OFFSETS_BASE,
                                   [AT_ADDR_BASE] = DWARF_ADDR_BASE,
                                   [AT_RNGLISTS_BASE] = DWARF_RNGLISTS_BASE};
    attribute = attribute == AT_GNU_DWO_NAME ? AT_DWO_NAME : attribute;
    return attribute < sizeof kept ? kept[attribute] : DWARF_OTHER;
}

struct dwarf_entry dwarf_entry_at(struct dwarf_unit *unit, uint64_t offset)
{
    struct dwarf_entry entry = {.offset = offset};
    if (offset >= unit->end)
        return entry;
    const uint8_t *section = unit->file->sections[DWARF_INFO].at;
    struct dwarf_bytes bytes = {section + offset, section + unit->end};
    const uint64_t code = dwarf_take_leb128(&bytes);
    struct dwarf_bytes layout =
        code ? find_abbreviation(unit->abbreviations, code) : (struct dwarf_bytes){0};
    entry.unit = layout.at || !code ? unit : NULL;
    entry.tag = (uint32_t)dwarf_take_leb128(&layout);
    entry.has_children = dwarf_take(&layout, 1);
    for (struct specification next; (next = take_specification(&layout)).form;) {
        struct dwarf_value *value = &entry.values[kept_as(next.attribute)];
        *value = dwarf_take_value(&bytes, unit, next.form);
        value->number += next.constant;
    }
    entry.next = (uint64_t)(bytes.at - section);
    return entry;
}

struct dwarf_entry dwarf_origin(const struct dwarf_entry *entry)
{
    const struct dwarf_value value = entry->values[DWARF_ORIGIN];
    if (value.form >= FORM_REF1 && value.form <= FORM_REF_UDATA)
        return dwarf_entry_at(entry->unit, entry->unit->start + value.number);
    const struct dwarf *file = value.form == FORM_REF_ADDR      ? entry->unit->file
                               : value.form == FORM_GNU_REF_ALT ? entry->unit->file->supplement
                                                                : NULL;
    if (!file || !file->units.count)
        return (struct dwarf_entry){0};
    size_t low = 0;
    for (size_t count = file->units.count; count > 1; count -= count / 2)
        low += file->units.at[low + count / 2]->start <= value.number ? count / 2 : 0;
    return dwarf_entry_at(file->units.at[low], value.number);
}

/* Units in a row often share one table. */
static struct dwarf_abbreviations *abbreviations_at(const struct dwarf *file, uint64_t offset)
{
    struct dwarf_abbreviations *table =
        file->units.count ? file->units.at[file->units.count - 1]->abbreviations : NULL;
    if (table && table->offset == offset)
        return table;
    table = host_alloc(sizeof *table);
    table->offset = offset;
    table->unread = dwarf_section_at(file, DWARF_ABBREV, offset);
    return table;
}

/* Returns where the next one begins. */
static uint64_t add_unit(struct dwarf *file, uint64_t start)
{
    const uint8_t *section = file->sections[DWARF_INFO].at;
    struct dwarf_bytes bytes = dwarf_section_at(file, DWARF_INFO, start);
    struct dwarf_unit unit = {file, start, .offset_bytes = dwarf_take_length(&bytes)};
    unit.end = (uint64_t)(bytes.end - section);
    unit.version = (unsigned)dwarf_take(&bytes, 2);
    const uint64_t type = unit.version == 5 ? dwarf_take(&bytes, 1) : UNIT_COMPILE;
    if (unit.version < 2 || unit.version > 5 || type == UNIT_TYPE)
        return unit.end;
    if (unit.version == 5)
        unit.address_bytes = (unsigned)dwarf_take(&bytes, 1);
    unit.abbreviations = abbreviations_at(file, dwarf_take(&bytes, unit.offset_bytes));
    if (unit.version < 5)
        unit.address_bytes = (unsigned)dwarf_take(&bytes, 1);
    dwarf_take(&bytes, type == UNIT_SKELETON ? 8 : 0);
    if (unit.address_bytes != sizeof(uintptr_t))
        return unit.end;
    struct dwarf_unit *kept = *ARRAY_PUSH(file->units) = host_copy(&unit, sizeof unit);
    kept->root = dwarf_entry_at(kept, (uint64_t)(bytes.at - section));
    return unit.end;
}

static struct dwarf *read_alone(struct object_files files)
{
    static const char *const names[DWARF_SECTION_COUNT] = {
        ".debug_info", ".debug_abbrev", ".debug_str",      ".debug_line_str", ".debug_str_offsets",
        ".debug_addr", ".debug_ranges", ".debug_rnglists", ".debug_line"};
    struct dwarf *file = host_alloc(sizeof *file);
    for (size_t i = 0; i < DWARF_SECTION_COUNT; i++)
        file->sections[i] = object_files_section(files, names[i]);
    for (uint64_t start = 0; start < file->sections[DWARF_INFO].bytes;)
        start = add_unit(file, start);
    return file;
}

struct dwarf *dwarf_read(struct object_files files)
{
    static const char link_section[] = ".gnu_debugaltlink";
    struct dwarf *file = read_alone(files);
    const struct file_part link = object_files_section(files, link_section);
    if (!link.at)
        return file;
    struct file_name path = {"", 0};
    if (*link.at != '/')
        file_name_add(&path, object_files_with(files, link_section)->path);
    file_name_cut(&path, file_name_directory_length(&path));
    file_name_add(&path, (const char *)link.at);
    file->supplement = read_alone(object_files_of(path.text));
    file_part_free(link);
    return file;
}

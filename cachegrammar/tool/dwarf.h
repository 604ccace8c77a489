/* Reads the units and entries of DWARF 2 to 5, as far as inlined calls need them. The tool cannot
 * link libdw. Damaged data gives wrong or no answers, and is never read past its end. */
#ifndef CACHEGRAMMAR_TOOL_DWARF_H
#define CACHEGRAMMAR_TOOL_DWARF_H

#include "tool/object_files.h"

enum dwarf_section {
    DWARF_INFO,
    DWARF_ABBREV,
    DWARF_STR,
    DWARF_LINE_STR,
    DWARF_STR_OFFSETS,
    DWARF_ADDR,
    DWARF_RANGES,
    DWARF_RNGLISTS,
    DWARF_LINE,
    DWARF_SECTION_COUNT
};

/* The attributes that an entry keeps. */
enum dwarf_attribute {
    DWARF_OTHER,
    DWARF_NAME,
    DWARF_LINKAGE_NAME,
    DWARF_ORIGIN, /* the abstract origin, or the specification */
    DWARF_LOW_PC,
    DWARF_HIGH_PC,
    DWARF_RANGE_LIST,
    DWARF_CALL_FILE,
    DWARF_CALL_LINE,
    DWARF_STMT_LIST,
    DWARF_COMP_DIR,
    DWARF_DWO_NAME,
    DWARF_STR_OFFSETS_BASE,
    DWARF_ADDR_BASE,
    DWARF_RNGLISTS_BASE,
    DWARF_ATTRIBUTE_COUNT
};

/* What is left to read. Past the end there are zeros. */
struct dwarf_bytes {
    const uint8_t *at, *end;
};

struct dwarf_value {
    uint32_t form;   /* 0 if the attribute is missing */
    uint64_t number; /* of a string that stands in place, its address */
};

struct dwarf_entry {
    struct dwarf_unit *unit; /* null if there is no such entry */
    uint64_t offset, next;
    uint32_t tag; /* 0 at the end of an entry's children */
    bool has_children;
    struct dwarf_value values[DWARF_ATTRIBUTE_COUNT];
};

struct dwarf_unit {
    struct dwarf *file;
    uint64_t start, end;
    unsigned version, offset_bytes, address_bytes;
    struct dwarf_abbreviations *abbreviations;
    struct dwarf_entry root;
    struct scopes *scopes; /* for dwarf_scopes.c */
};

struct dwarf {
    struct file_part sections[DWARF_SECTION_COUNT];
    struct dwarf *supplement; /* where dwz put what several files share; or null */
    ARRAY(struct dwarf_unit *) units;
};

/* It lasts for the whole run. An object without DWARF has no units. */
struct dwarf *dwarf_read(struct object_files files);

struct dwarf_entry dwarf_entry_at(struct dwarf_unit *unit, uint64_t offset);

/* The entry that this one completes, which may lie in another unit or file. */
struct dwarf_entry dwarf_origin(const struct dwarf_entry *entry);

/* Null if the value is no string. */
const char *dwarf_string(const struct dwarf_unit *unit, struct dwarf_value value);

/* For readers of the other sections. */
struct dwarf_bytes dwarf_section_at(const struct dwarf *file, enum dwarf_section section,
                                    uint64_t offset);
uint64_t dwarf_take(struct dwarf_bytes *bytes, uint64_t count); /* passes over any count */
uint64_t dwarf_take_leb128(struct dwarf_bytes *bytes);
const char *dwarf_take_string(struct dwarf_bytes *bytes);
struct dwarf_value dwarf_take_value(struct dwarf_bytes *bytes, const struct dwarf_unit *unit,
                                    uint64_t form);

/* Takes the length that a unit or a table begins with, and ends the bytes there. Returns the width
 * of its offsets. */
unsigned dwarf_take_length(struct dwarf_bytes *bytes);

/* An element of the table that this attribute of the unit points to. */
uint64_t dwarf_indexed(const struct dwarf_unit *unit, enum dwarf_attribute base, uint64_t index);

#endif

#include "tool/elf_symbols.h"

#include "tool/architecture.h"
#include "tool/object_files.h"

enum {
    SECTION_IS_LOADED = 2,
    TYPE_OBJECT = 1,
    TYPE_FUNCTION = 2,
    TYPE_FILE = 4,
    BINDING_SHIFT = 4,
    SEGMENT_UNWIND_HEADER = 0x6474e550,
    SEGMENT_ARM_INDEX = 0x70000001,
    /* Version 1, and then the encodings that every linker uses: all fields have four bytes. */
    USUAL_UNWIND_HEADER = 0x3b031b01,
    UNWIND_HEADER_WORDS = 3
};

/* The file has the word size and byte order of the tool. */
struct segment {
    uint32_t type;
#if VG_WORDSIZE == 8
    uint32_t flags;
#endif
    Addr offset, address, physical_address, bytes;
};

struct symbol {
    uint32_t name;
#if VG_WORDSIZE == 8
    uint8_t info, other;
    uint16_t section;
    Addr address, bytes;
#else
    Addr address, bytes;
    uint8_t info, other;
    uint16_t section;
#endif
};

void elf_symbols_visit(const char *path, void (*visit)(void *context, struct elf_symbol symbol),
                       void *context)
{
    const struct object_files files = object_files_of(path);
    const char *table = object_files_with(files, ".symtab") ? ".symtab" : ".dynsym";
    const struct elf_file *elf = object_files_with(files, table);
    if (!elf || elf_file_section(elf, table)->link >= elf->sections.count)
        return;
    const struct elf_section *sections = elf->sections.at,
                             *strings = &sections[elf_file_section(elf, table)->link];
    const struct file_part symbols = elf_file_read_section(elf, table),
                           names = elf_file_read(elf, strings->offset, strings->bytes);
    const char *file = NULL;
    for (size_t i = 0; i < symbols.bytes / sizeof(struct symbol); i++) {
        const struct symbol *symbol = (const struct symbol *)symbols.at + i;
        const unsigned type = symbol->info % (1 << BINDING_SHIFT);
        if (symbol->name >= names.bytes)
            continue;
        const char *name = (const char *)names.at + symbol->name;
        if (type == TYPE_FILE)
            file = *name ? name : NULL;
        if ((type == TYPE_OBJECT || type == TYPE_FUNCTION) && symbol->bytes && *name &&
            symbol->section < elf->sections.count &&
            sections[symbol->section].flags & SECTION_IS_LOADED)
            visit(context,
                  (struct elf_symbol){name, symbol->info >> BINDING_SHIFT ? NULL : file,
                                      symbol->address, symbol->bytes, type == TYPE_FUNCTION});
    }
    file_part_free(symbols);
    file_part_free(names);
}

/* Both tables have two words for each function. The first is its distance from the table's start,
 * or on ARM, in 31 bits, from that word. */
static void add_starts(function_starts *starts, const struct elf_file *file, struct segment segment)
{
    const struct file_part table = elf_file_read(file, segment.offset, segment.bytes);
    const uint32_t *words = (const uint32_t *)table.at;
    const size_t count = table.bytes / sizeof *words;
    if (segment.type == SEGMENT_ARM_INDEX)
        for (size_t i = 0; i + 1 < count; i += 2)
            *ARRAY_PUSH(*starts) =
                segment.address + i * sizeof *words + (Addr)((int32_t)(words[i] << 1) / 2);
    else if (count && *words == USUAL_UNWIND_HEADER)
        for (size_t i = UNWIND_HEADER_WORDS; i + 1 < count; i += 2)
            *ARRAY_PUSH(*starts) = segment.address + (Addr)(int32_t)words[i];
    file_part_free(table);
}

function_starts elf_function_starts(const char *path)
{
    const uint32_t wanted = THUMB_BIT ? SEGMENT_ARM_INDEX : SEGMENT_UNWIND_HEADER;
    function_starts starts = {0};
    const struct elf_file *file = object_files_of(path).own;
    if (!file)
        return starts;
    const struct file_part segments =
        elf_file_read(file, file->segments_at, (uint64_t)file->segment_count * file->segment_bytes);
    struct segment segment;
    for (size_t at = 0; at + sizeof segment <= segments.bytes && !starts.count;
         at += file->segment_bytes) {
        __builtin_memcpy(&segment, segments.at + at, sizeof segment);
        if (segment.type == wanted)
            add_starts(&starts, file, segment);
    }
    file_part_free(segments);
    return starts;
}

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

static void add_symbol(struct elf_symbols *symbols, struct elf_symbol symbol)
{
    *ARRAY_PUSH(symbols->list) = symbol;
    index_add(&symbols->by_address, index_hash(index_mix(0, symbol.address)),
              (uint32_t)symbols->list.count);
}

struct elf_symbols elf_symbols_read(const char *path)
{
    const struct object_files files = object_files_of(path);
    const char *table = object_files_with(files, ".symtab") ? ".symtab" : ".dynsym";
    const struct elf_file *elf = object_files_with(files, table);
    if (!elf || elf_file_section(elf, table)->link >= elf->sections.count)
        return (struct elf_symbols){0};
    const struct elf_section *sections = elf->sections.at,
                             *strings = &sections[elf_file_section(elf, table)->link];
    const struct file_part symbols = elf_file_read_section(elf, table),
                           names = elf_file_read(elf, strings->offset, strings->bytes);
    struct elf_symbols all = {.names = names};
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
            add_symbol(&all,
                       (struct elf_symbol){name, symbol->info >> BINDING_SHIFT ? NULL : file,
                                           symbol->address, symbol->bytes, type == TYPE_FUNCTION});
    }
    file_part_free(symbols);
    return all;
}

void elf_symbols_free(struct elf_symbols *symbols)
{
    ARRAY_FREE(symbols->list);
    index_free(&symbols->by_address);
    file_part_free(symbols->names);
}

struct elf_symbol_search elf_symbols_at(const struct elf_symbols *symbols, Addr address)
{
    return (struct elf_symbol_search){
        symbols, address, index_search(&symbols->by_address, index_hash(index_mix(0, address)))};
}

const struct elf_symbol *elf_symbols_next(struct elf_symbol_search *search)
{
    const struct elf_symbols *symbols = search->symbols;
    for (uint32_t id; (id = index_next(&symbols->by_address, &search->search));)
        if (symbols->list.at[id - 1].address == search->address)
            return &symbols->list.at[id - 1];
    return NULL;
}

const char *elf_symbol_readable(const struct elf_symbol *symbol)
{
    const char *name = symbol->name;
    if (*name == '_')
        VG_(demangle)(True, False, symbol->name, &name);
    return name;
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

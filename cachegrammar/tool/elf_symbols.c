#include "tool/elf_symbols.h"

#include "tool/architecture.h"

enum {
    SECTION_SYMBOLS = 2,
    SECTION_DYNAMIC_SYMBOLS = 11,
    SECTION_IS_LOADED = 2,
    TYPE_OBJECT = 1,
    TYPE_FUNCTION = 2,
    TYPE_FILE = 4,
    BINDING_SHIFT = 4,
    SEGMENT_UNWIND_HEADER = 0x6474e550,
    SEGMENT_ARM_INDEX = 0x70000001,
    /* Version 1, and then the encodings that every linker uses: all fields have four bytes. */
    USUAL_UNWIND_HEADER = 0x3b031b01,
    UNWIND_HEADER_WORDS = 3,
    MOST_TABLE_BYTES = 1 << 30
};

/* The file has the word size and byte order of the tool. */
struct file_header {
    uint8_t identity[16];
    uint16_t type, machine;
    uint32_t version;
    Addr entry, segments_at, sections_at;
    uint32_t flags;
    uint16_t own_bytes, segment_bytes, segment_count, section_bytes, section_count;
};

struct section {
    uint32_t name, type;
    Addr flags, address, offset, bytes;
    uint32_t link, info;
    Addr alignment, entry_bytes;
};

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

struct table {
    void *at; /* null if it could not be read; a NUL follows it */
    size_t bytes;
};

static void free_table(struct table table)
{
    host_free(table.at, table.bytes + 1);
}

static struct table read_table(Int descriptor, Addr offset, size_t bytes)
{
    if (bytes > MOST_TABLE_BYTES || VG_(lseek)(descriptor, (Off64T)offset, VKI_SEEK_SET) < 0)
        return (struct table){0};
    const struct table table = {host_alloc(bytes + 1), bytes};
    if (VG_(read)(descriptor, table.at, (Int)bytes) == (Int)bytes)
        return table;
    free_table(table);
    return (struct table){0};
}

static const struct section *best_symbols(const struct section *sections, size_t count)
{
    const struct section *best = NULL;
    for (const struct section *section = sections; section < sections + count; section++)
        if (section->link < count && (section->type == SECTION_SYMBOLS ||
                                      (section->type == SECTION_DYNAMIC_SYMBOLS && !best)))
            best = section;
    return best;
}

static void visit_sections(Int descriptor, const struct section *sections, size_t count,
                           void (*visit)(void *context, struct elf_symbol symbol), void *context)
{
    const struct section *best = best_symbols(sections, count);
    if (!best)
        return;
    const struct table symbols = read_table(descriptor, best->offset, best->bytes),
                       names = read_table(descriptor, sections[best->link].offset,
                                          sections[best->link].bytes);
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
            symbol->section < count && sections[symbol->section].flags & SECTION_IS_LOADED)
            visit(context,
                  (struct elf_symbol){name, symbol->info >> BINDING_SHIFT ? NULL : file,
                                      symbol->address, symbol->bytes, type == TYPE_FUNCTION});
    }
    free_table(symbols);
    free_table(names);
}

/* Negative if it cannot be read. */
static Int open_file(const char *path, struct file_header *header)
{
    const Int descriptor = VG_(fd_open)(path, VKI_O_RDONLY | OPEN_LARGE_FILE, 0);
    if (descriptor < 0 || VG_(read)(descriptor, header, sizeof *header) == sizeof *header)
        return descriptor;
    VG_(close)(descriptor);
    return -1;
}

void elf_symbols_visit(const char *path, void (*visit)(void *context, struct elf_symbol symbol),
                       void *context)
{
    struct file_header header;
    const Int descriptor = open_file(path, &header);
    if (descriptor < 0)
        return;
    if (header.section_bytes == sizeof(struct section)) {
        const struct table sections = read_table(descriptor, header.sections_at,
                                                 header.section_count * sizeof(struct section));
        visit_sections(descriptor, sections.at, sections.bytes / sizeof(struct section), visit,
                       context);
        free_table(sections);
    }
    VG_(close)(descriptor);
}

/* Both tables have two words for each function. The first is its distance from the table's start,
 * or on ARM, in 31 bits, from that word. */
static void add_starts(function_starts *starts, Int descriptor, struct segment segment)
{
    const struct table table = read_table(descriptor, segment.offset, segment.bytes);
    const uint32_t *words = table.at;
    const size_t count = table.bytes / sizeof *words;
    if (segment.type == SEGMENT_ARM_INDEX)
        for (size_t i = 0; i + 1 < count; i += 2)
            *ARRAY_PUSH(*starts) =
                segment.address + i * sizeof *words + (Addr)((int32_t)(words[i] << 1) / 2);
    else if (count && *words == USUAL_UNWIND_HEADER)
        for (size_t i = UNWIND_HEADER_WORDS; i + 1 < count; i += 2)
            *ARRAY_PUSH(*starts) = segment.address + (Addr)(int32_t)words[i];
    free_table(table);
}

function_starts elf_function_starts(const char *path)
{
    const uint32_t wanted = THUMB_BIT ? SEGMENT_ARM_INDEX : SEGMENT_UNWIND_HEADER;
    function_starts starts = {0};
    struct file_header header;
    const Int descriptor = open_file(path, &header);
    if (descriptor < 0)
        return starts;
    const struct table segments = read_table(descriptor, header.segments_at,
                                             (size_t)header.segment_count * header.segment_bytes);
    struct segment segment;
    for (size_t at = 0; at + sizeof segment <= segments.bytes && !starts.count;
         at += header.segment_bytes) {
        __builtin_memcpy(&segment, (const char *)segments.at + at, sizeof segment);
        if (segment.type == wanted)
            add_starts(&starts, descriptor, segment);
    }
    free_table(segments);
    VG_(close)(descriptor);
    return starts;
}

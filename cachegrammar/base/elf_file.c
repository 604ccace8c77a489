#include "base/elf_file.h"

#include "base/words.h"

enum {
    CLASS_AT = 4,
    CLASS_64 = 2,
    ORDER_AT = 5,
    ORDER_BIG = 2,
    ENTRY_AT = 24,
    HEADER_BYTES = 64, /* at most, of a file and of a section */
    NUMBER_IS_ELSEWHERE = 0xffff,
    SECTION_WITHOUT_BYTES = 8,
    MOST_PART_BYTES = 1 << 30
};

struct file_part file_part_create(size_t bytes)
{
    return (struct file_part){host_alloc(bytes + 1), bytes};
}

void file_part_free(struct file_part part)
{
    host_free(part.at, part.bytes + 1);
}

struct file_part elf_file_read(const struct elf_file *file, uint64_t offset, uint64_t bytes)
{
    if (bytes > MOST_PART_BYTES)
        return (struct file_part){0};
    const struct file_part part = file_part_create((size_t)bytes);
    if (file->read(file->path, offset, part.at, part.bytes) == part.bytes)
        return part;
    file_part_free(part);
    return (struct file_part){0};
}

uint64_t elf_file_number(const struct elf_file *file, const uint8_t *at, unsigned bytes)
{
    uint64_t number = 0;
    for (unsigned i = 0; i < bytes; i++)
        number = number << 8 | at[file->is_big_endian ? i : bytes - 1 - i];
    return number;
}

static uint64_t take(const struct elf_file *file, const uint8_t **at, unsigned bytes)
{
    *at += bytes;
    return elf_file_number(file, *at - bytes, bytes);
}

static struct elf_section parse_section(const struct elf_file *file, const uint8_t *at)
{
    const uint64_t name = take(file, &at, 4);
    struct elf_section section = {
        .name = name < file->names.bytes ? (const char *)file->names.at + name : ""};
    section.type = (uint32_t)take(file, &at, 4);
    section.flags = take(file, &at, file->word_bytes);
    at += file->word_bytes; /* its address */
    section.offset = take(file, &at, file->word_bytes);
    section.bytes = take(file, &at, file->word_bytes);
    section.link = (uint32_t)take(file, &at, 4);
    return section;
}

static void read_sections(struct elf_file *file, uint64_t offset, const uint8_t *fields)
{
    const size_t each = (size_t)take(file, &fields, 2);
    uint64_t count = take(file, &fields, 2), names = take(file, &fields, 2);
    uint8_t first[HEADER_BYTES] = {0};
    if (!offset || each != 4 * sizeof(uint32_t) + 6 * (size_t)file->word_bytes ||
        file->read(file->path, offset, first, each) != each)
        return;
    count = count ? count : (uint32_t)parse_section(file, first).bytes;
    names = names == NUMBER_IS_ELSEWHERE ? parse_section(file, first).link : names;
    const struct file_part table = elf_file_read(file, offset, count * each);
    if (table.at && names < count) {
        const struct elf_section section = parse_section(file, table.at + names * each);
        file->names = elf_file_read(file, section.offset, section.bytes);
    }
    for (size_t at = 0; at < table.bytes; at += each)
        *ARRAY_PUSH(file->sections) = parse_section(file, table.at + at);
    file_part_free(table);
}

struct elf_file *elf_file_open(const char *path, part_reader *read)
{
    uint8_t header[HEADER_BYTES];
    if (read(path, 0, header, sizeof header) != sizeof header ||
        __builtin_memcmp(header, "\177ELF", CLASS_AT) != 0)
        return NULL;
    struct elf_file *file = host_alloc(sizeof *file);
    *file = (struct elf_file){read, host_copy(path, text_length(path) + 1),
                              header[CLASS_AT] == CLASS_64 ? 8 : 4,
                              .is_big_endian = header[ORDER_AT] == ORDER_BIG};
    const uint8_t *at = header + ENTRY_AT + file->word_bytes;
    file->segments_at = take(file, &at, file->word_bytes);
    const uint64_t sections_at = take(file, &at, file->word_bytes);
    at += sizeof(uint32_t) + sizeof(uint16_t); /* its flags, and the header's size */
    file->segment_bytes = (uint32_t)take(file, &at, 2);
    file->segment_count = (uint32_t)take(file, &at, 2);
    read_sections(file, sections_at, at);
    return file;
}

void elf_file_close(struct elf_file *file)
{
    if (!file)
        return;
    host_free(file->path, text_length(file->path) + 1);
    ARRAY_FREE(file->sections);
    file_part_free(file->names);
    host_free(file, sizeof *file);
}

const struct elf_section *elf_file_section(const struct elf_file *file, const char *name)
{
    for (size_t i = 0; i < file->sections.count; i++) {
        const struct elf_section *section = &file->sections.at[i];
        const char *own = section->name;
        if (section->type != SECTION_WITHOUT_BYTES &&
            (same_text(own, name) ||
             (own[0] == '.' && own[1] == 'z' && same_text(own + 2, name + 1))))
            return section;
    }
    return NULL;
}

struct file_part elf_file_read_section(const struct elf_file *file, const char *name)
{
    const struct elf_section *section = elf_file_section(file, name);
    return section ? elf_file_read(file, section->offset, section->bytes) : (struct file_part){0};
}

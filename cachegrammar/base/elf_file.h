/* The sections of an ELF file of any word size and byte order, for code that cannot link libelf. */
#ifndef CACHEGRAMMAR_BASE_ELF_FILE_H
#define CACHEGRAMMAR_BASE_ELF_FILE_H

#include "base/array.h"

/* Returns how many bytes it got: fewer at the file's end, and 0 if the file cannot be read. */
typedef size_t part_reader(const char *path, uint64_t offset, void *bytes, size_t count);

struct file_part {
    uint8_t *at; /* null if it could not be read; a NUL follows it */
    size_t bytes;
};

struct file_part file_part_create(size_t bytes);
void file_part_free(struct file_part part);

struct elf_section {
    const char *name;
    uint32_t type, link;
    uint64_t flags, offset, bytes;
};

struct elf_file {
    part_reader *read;
    char *path;
    unsigned word_bytes;
    bool is_big_endian;
    uint64_t segments_at;
    uint32_t segment_bytes, segment_count;
    ARRAY(struct elf_section) sections;
    struct file_part names;
};

/* Null if it is no ELF file. It holds no descriptor. */
struct elf_file *elf_file_open(const char *path, part_reader *read);
void elf_file_close(struct elf_file *file); /* null is ignored */

/* Null unless the file has such a section, and its bytes. ".debug_x" also finds ".zdebug_x". */
const struct elf_section *elf_file_section(const struct elf_file *file, const char *name);

/* As they are in the file. */
struct file_part elf_file_read(const struct elf_file *file, uint64_t offset, uint64_t bytes);
struct file_part elf_file_read_section(const struct elf_file *file, const char *name);

/* In the file's byte order. */
uint64_t elf_file_number(const struct elf_file *file, const uint8_t *at, unsigned bytes);

#endif

/* An ELF file of any processor: what it is, where it loads, and its symbols. */
#ifndef CACHEGRAMMAR_SYMBOLS_IMAGE_H
#define CACHEGRAMMAR_SYMBOLS_IMAGE_H

#include "base/array.h"
#include "setup/model.h"
#include "symbols/sections.h"

struct image_symbol {
    const char *name;
    const char *file; /* null unless the symbol is local */
    uint64_t address, bytes;
    bool is_weak, is_local, is_code, is_thumb;
    bool is_label;  /* it has no type */
    size_t section; /* its number in the file that has the symbols */
};

struct image_symbols {
    ARRAY(struct image_symbol) list;
};

/* A section that shares addresses with another. */
struct overlay {
    const char *name;
    size_t section;
    uint64_t address, bytes;
    const uint8_t *contents; /* null if the file has none */
    struct image_symbols functions;
    bool is_loaded; /* it is known to be there now */
};

struct image {
    char *path; /* absolute */
    Elf *elf;
    Elf *debug; /* its separate debug file, or null */
    GElf_Ehdr header;
    ARRAY(GElf_Phdr) segments; /* that are loaded */
    const char *interpreter;   /* null unless it is linked dynamically */
    char arm_profile;          /* 'A', 'R' or 'M'; 0 if it does not say */

    /* By address, and one for each. One without a size reaches to the next symbol. */
    struct image_symbols functions, variables;
    struct image_symbols modes;   /* where ARM code turns into Thumb code, and back */
    struct image_symbols aliases; /* by address: other names, and labels within sizeless code */
    struct image_symbols all;     /* in no order, and as the file has them */
    ARRAY(struct overlay) overlays;

    Elf *dwarf_file;        /* one of the two; null until its DWARF is asked for */
    ARRAY(void *) expanded; /* the sections of that which zstd had compressed */
    struct lines *lines;    /* null until they are asked for */
};

/* Null if it is no linked ELF file. `why` then gets a message that names the path. */
struct image *image_open(const char *path, struct message *why);
struct image *image_open_or_fail(const char *path);
void image_close(struct image *image);

static inline bool symbol_holds(const struct image_symbol *symbol, uint64_t address)
{
    return address - symbol->address < symbol->bytes;
}

/* The last that begins at or before the address, or null. */
const struct image_symbol *symbols_before(const struct image_symbols *symbols, uint64_t address);

/* Null if no function has the address. */
const struct image_symbol *image_function(const struct image *image, uint64_t address);

/* The aliases at an address in turn, from null to null. */
const struct image_symbol *image_next_alias(const struct image *image, uint64_t address,
                                            const struct image_symbol *alias);

/* One that has the address, and if possible is loaded; or null. */
const struct overlay *image_overlay(const struct image *image, uint64_t address);

/* The address of the first of "a|b|c" that it has, other than as a function or variable; or 0. */
uint64_t image_mark(const struct image *image, const char *names);

/* Null unless a segment that is loaded has the address. */
const GElf_Phdr *image_segment(const struct image *image, uint64_t address);

/* Of firmware, by the symbols of the usual linker scripts. Zeroed where they do not tell. */
struct address_range image_stack(const struct image *image);
struct address_range image_heap(const struct image *image);

static inline bool image_is_32_bit(const struct image *image)
{
    return gelf_getclass(image->elf) == ELFCLASS32;
}

/* Whether nothing in it speaks of an operating system. */
bool image_is_firmware(const struct image *image);

#endif

/* Reads the symbols of a program or library. Valgrind's own reader leaves out those of .data.rel.ro
 * and of sections that the program names itself. */
#ifndef CACHEGRAMMAR_TOOL_ELF_SYMBOLS_H
#define CACHEGRAMMAR_TOOL_ELF_SYMBOLS_H

#include "base/elf_file.h"
#include "base/index.h"
#include "tool/valgrind_api.h"

struct elf_symbol {
    const char *name;
    const char *file; /* of a local symbol, if known; else null */
    Addr address;     /* as linked */
    SizeT bytes;
    bool is_function;
};

struct elf_symbols {
    ARRAY(struct elf_symbol) list;
    struct index by_address;
    struct file_part names;
};

/* Of the full table, which may be in a debug file, or else the dynamic one. A file that cannot be
 * read has none. */
struct elf_symbols elf_symbols_read(const char *path);
void elf_symbols_free(struct elf_symbols *symbols);

/* Those at one address. The second gives each in turn, and then null. */
struct elf_symbol_search {
    const struct elf_symbols *symbols;
    Addr address;
    struct index_search search;
};
struct elf_symbol_search elf_symbols_at(const struct elf_symbols *symbols, Addr address);
const struct elf_symbol *elf_symbols_next(struct elf_symbol_search *search);

/* Demangled. It lasts until the next name is asked for, here or of Valgrind. */
const char *elf_symbol_readable(const struct elf_symbol *symbol);

typedef ARRAY(Addr) function_starts;

/* As linked and ascending, from the table by which the file is unwound. It may have none. */
function_starts elf_function_starts(const char *path);

#endif

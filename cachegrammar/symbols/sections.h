/* Finds the sections of a file that libelf has opened. A null file has none. */
#ifndef CACHEGRAMMAR_SYMBOLS_SECTIONS_H
#define CACHEGRAMMAR_SYMBOLS_SECTIONS_H

#include <gelf.h>

/* Empty if it has none. */
const char *elf_section_name(Elf *elf, Elf_Scn *section, GElf_Shdr *header);

/* The first, or null. */
Elf_Scn *elf_section_of_type(Elf *elf, uint32_t type, GElf_Shdr *header);
Elf_Scn *elf_section_named(Elf *elf, const char *name);

#endif

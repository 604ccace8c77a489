#include "symbols/sections.h"

#include <string.h>

const char *elf_section_name(Elf *elf, Elf_Scn *section, GElf_Shdr *header)
{
    size_t names = 0;
    *header = (GElf_Shdr){0};
    elf_getshdrstrndx(elf, &names);
    const char *name =
        gelf_getshdr(section, header) ? elf_strptr(elf, names, header->sh_name) : NULL;
    return name ? name : "";
}

Elf_Scn *elf_section_of_type(Elf *elf, uint32_t type, GElf_Shdr *header)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
        if (gelf_getshdr(section, header) && header->sh_type == type)
            return section;
    return NULL;
}

Elf_Scn *elf_section_named(Elf *elf, const char *name)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
        if (!strcmp(elf_section_name(elf, section, &header), name))
            return section;
    return NULL;
}

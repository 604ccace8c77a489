#include "symbols/compressed.h"

#include "symbols/sections.h"
#include "text/messages.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum {
    BY_ZSTD = 2
};

/* libelf knows zstd only from 0.189, and only if it was built so. */
static bool expand_zstd(struct image *image, Elf_Scn *section, GElf_Shdr header)
{
    const size_t head = gelf_fsize(image->dwarf_file, ELF_T_CHDR, 1, EV_CURRENT);
    GElf_Chdr packing;
    if (!gelf_getchdr(section, &packing) || packing.ch_type != BY_ZSTD)
        return false;
    Elf_Data *data = elf_getdata(section, NULL);
    void *bytes = *ARRAY_PUSH(image->expanded) = malloc(packing.ch_size);
    if (!data || !bytes ||
        ZSTD_decompress(bytes, packing.ch_size, (const char *)data->d_buf + head,
                        data->d_size - head) != packing.ch_size)
        return false;
    *data = (Elf_Data){bytes, ELF_T_BYTE, EV_CURRENT, packing.ch_size, .d_align = 1};
    header.sh_flags &= ~(GElf_Xword)SHF_COMPRESSED;
    header.sh_size = packing.ch_size;
    return gelf_update_shdr(section, &header);
}

Elf *image_dwarf_file(struct image *image)
{
    if (image->dwarf_file)
        return image->dwarf_file;
    Elf *elf = image->dwarf_file =
        image->debug && !elf_section_named(image->elf, ".debug_line") ? image->debug : image->elf;
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const char *name = elf_section_name(elf, section, &header);
        bool is_whole = true;
        if (header.sh_flags & SHF_COMPRESSED)
            is_whole = elf_compress(section, 0, 0) > 0 || expand_zstd(image, section, header);
        else if (!strncmp(name, ".zdebug_", strlen(".zdebug_")))
            is_whole = elf_compress_gnu(section, 0, 0) > 0;
        if (!is_whole)
            warning("cannot decompress the section %s of %s, so lines may be missing", name,
                    image->path);
    }
    return elf;
}

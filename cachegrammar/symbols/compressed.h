/* Decompresses a file's debug sections in memory, for libdw. */
#ifndef CACHEGRAMMAR_SYMBOLS_COMPRESSED_H
#define CACHEGRAMMAR_SYMBOLS_COMPRESSED_H

#include "symbols/image.h"

/* The image's own file, or its debug file if only that has lines. The first call decompresses it,
 * and warns of a section that is damaged. */
Elf *image_dwarf_file(struct image *image);

#endif

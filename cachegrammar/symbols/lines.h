/* The source line of each address, from an ELF file's DWARF. */
#ifndef CACHEGRAMMAR_SYMBOLS_LINES_H
#define CACHEGRAMMAR_SYMBOLS_LINES_H

#include "symbols/image.h"

/* False where it has no line. The file's name lasts as long as the image. */
bool image_line(struct image *image, uint64_t address, const char **file, uint32_t *line);

void lines_destroy(struct lines *lines);

#endif

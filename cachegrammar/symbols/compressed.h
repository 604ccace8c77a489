/* Decompresses a file's debug sections in memory, for libdw. */
#ifndef CACHEGRAMMAR_SYMBOLS_COMPRESSED_H
#define CACHEGRAMMAR_SYMBOLS_COMPRESSED_H

#include "base/array.h"

#include <gelf.h>

typedef ARRAY(void *) section_buffers;

/* It warns of a section that is damaged. */
section_buffers compressed_expand(Elf *elf, const char *path);

/* The debug sections must not be read after this. */
void compressed_free(section_buffers buffers);

#endif

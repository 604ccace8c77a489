/* Sections that take turns at the same addresses. */
#ifndef CACHEGRAMMAR_SYMBOLS_OVERLAYS_H
#define CACHEGRAMMAR_SYMBOLS_OVERLAYS_H

#include "symbols/image.h"

/* For each section of `elf` that has symbols. It takes over the functions. */
void overlays_consider(struct image *image, Elf *elf, size_t section,
                       struct image_symbols functions);

/* Keeps those that share addresses with another, and warns of them. */
void overlays_settle(struct image *image);

/* This code is about to run at the address. The overlay that is most like it now names the
 * functions there; of equals, the one that did before. */
void overlays_recognize(struct image *image, uint64_t address, const uint8_t *code, size_t bytes);

#endif

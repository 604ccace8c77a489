/* Sorts an image's symbols into functions and variables, and finds the ends of those without a
 * size. */
#ifndef CACHEGRAMMAR_SYMBOLS_SYMBOL_TABLE_H
#define CACHEGRAMMAR_SYMBOLS_SYMBOL_TABLE_H

#include "symbols/image.h"

/* Fills the image's lists of symbols, and its overlays. */
void symbol_table_read(struct image *image);

#endif

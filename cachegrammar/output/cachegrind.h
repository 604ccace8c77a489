/* Writes one hierarchy of a profile in Cachegrind's format. */
#ifndef CACHEGRAMMAR_OUTPUT_CACHEGRIND_H
#define CACHEGRAMMAR_OUTPUT_CACHEGRIND_H

#include "output/exporter.h"

void cachegrind_write(const struct exporter *exporter);

#endif

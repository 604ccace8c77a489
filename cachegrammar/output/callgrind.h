/* Writes one hierarchy of a profile in Callgrind's format, with the call graph. */
#ifndef CACHEGRAMMAR_OUTPUT_CALLGRIND_H
#define CACHEGRAMMAR_OUTPUT_CALLGRIND_H

#include "output/exporter.h"

void callgrind_write(const struct exporter *exporter);

#endif

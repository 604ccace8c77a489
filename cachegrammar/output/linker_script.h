/* What `place` has chosen, as output sections for GNU ld and lld. */
#ifndef CACHEGRAMMAR_OUTPUT_LINKER_SCRIPT_H
#define CACHEGRAMMAR_OUTPUT_LINKER_SCRIPT_H

#include "placement/search.h"

void linker_script_print(const struct placement *placement, const struct catalog *catalog);

#endif

/* The part of the summary that lists the functions that miss most. */
#ifndef CACHEGRAMMAR_TOOL_SUMMARY_FUNCTIONS_H
#define CACHEGRAMMAR_TOOL_SUMMARY_FUNCTIONS_H

#include "tool/totals.h"

void summary_print_functions(const struct totals *totals);

#endif

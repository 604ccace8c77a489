/* What the user reads when the program ends: one screen. */
#ifndef CACHEGRAMMAR_TOOL_SUMMARY_H
#define CACHEGRAMMAR_TOOL_SUMMARY_H

#include "engine/engine.h"

/* `ending` is null after a success, and `path` if no profile could be written. */
void summary_print(const struct engine *settled, const char *ending, const char *path);

/* The same in one line, for a process that the program started. */
void summary_print_child(const struct engine *settled, const char *ending, const char *path);

void summary_print_before_exec(const char *path);
void summary_print_how_to_merge(void);

/* Where regions or call paths are not what was asked for. */
void summary_warn_of_regions(void);

#endif

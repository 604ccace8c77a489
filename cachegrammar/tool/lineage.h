/* Where this program stands in the run: the one that the user started, or one reached from it by
 * fork and exec. It gives each a file name of its own, and outlives exec under --trace-children. */
#ifndef CACHEGRAMMAR_TOOL_LINEAGE_H
#define CACHEGRAMMAR_TOOL_LINEAGE_H

#include "tool/text.h"

struct lineage {
    bool forked; /* this is not the process that the user started */
    bool has_children;
    uint32_t execs;        /* by this process */
    const char *directory; /* in which the user started the run */
};

extern struct lineage lineage;

/* After the options are read. */
void lineage_begin(void);

void lineage_after_fork(void);
void lineage_before_exec(void);

static inline bool lineage_is_first(void)
{
    return !lineage.forked && !lineage.execs;
}

/* An absolute path, without that directory if it lies there. */
const char *lineage_relative(const char *path);

/* Gives a traced program after an exec `name=value`, in place of any that this one was given. */
void lineage_pass_option(const char *name, const char *value);

#endif

/* Makes generated code report calls, returns and entries of toggled functions to threads.h. It adds
 * nothing unless calls are followed, and never changes how VEX forms
 * superblocks, which would change the totals. */
#ifndef CACHEGRAMMAR_TOOL_CALL_SITES_H
#define CACHEGRAMMAR_TOOL_CALL_SITES_H

#include "tool/names.h"

struct call_sites {
    IRSB *out;
    const VexGuestLayout *layout;
    const IRStmt *mark;              /* of the last instruction; null at first */
    uint32_t location, inlined_into; /* likewise */
    uint32_t instructions;
};

/* Adds the mark to the superblock. May close the open block. */
void call_sites_start_instruction(struct call_sites *sites, IRStmt *mark,
                                  const struct names_memo *names);

/* Before a side exit, and after block_may_stop. */
void call_sites_exit(const struct call_sites *sites, const IRStmt *exit);

/* After the last block is closed. */
void call_sites_end_superblock(const struct call_sites *sites);

#endif

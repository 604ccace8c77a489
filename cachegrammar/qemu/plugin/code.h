/* Tells the command of the code that QEMU translates. */
#ifndef CACHEGRAMMAR_QEMU_PLUGIN_CODE_H
#define CACHEGRAMMAR_QEMU_PLUGIN_CODE_H

#include "qemu/plugin/interface.h"

/* An instruction, as in MESSAGE_CODE. */
uint64_t code_describe(const struct qemu_block *block, size_t place, int version);

/* Returns the block's number. One that is translated anew keeps it. `counts_alone` is as in
 * MESSAGE_CODE. */
uint32_t code_announce(const struct qemu_block *block, int version, bool counts_alone);

/* After a system call, a Linux program's files may lie elsewhere. */
void code_forget_files(void);

#endif

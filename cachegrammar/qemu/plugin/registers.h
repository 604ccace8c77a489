/* The general registers of an ARM or RISC-V processor, by their numbers. QEMU 7.2 has them in
 * memory only at the start of a block, and after a call of its own. */
#ifndef CACHEGRAMMAR_QEMU_PLUGIN_REGISTERS_H
#define CACHEGRAMMAR_QEMU_PLUGIN_REGISTERS_H

#include "qemu/plugin/interface.h"

/* Returns whether this QEMU lets them be read. */
bool registers_open(const char *target);

/* In a callback READS_REGISTERS or WRITES_REGISTERS. False if QEMU does not let it be done. */
bool registers_read(unsigned processor, unsigned number, uint64_t *value);
bool registers_write(unsigned processor, unsigned number, uint64_t value);

#endif

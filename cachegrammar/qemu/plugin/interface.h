/* What the plugin uses of QEMU, from version 1 of its interface (QEMU 7.2) to version 7 (11.1).
 * Distributions do not ship QEMU's own header, and one file has to serve all versions.
 *
 * Up to version 6, a callback for a whole plugin gets the plugin's id first. Version 7 leaves that
 * out, and adds a pointer of the caller's choice at the end. So such a callback here takes two
 * words, and looks in the one that is right. */
#ifndef CACHEGRAMMAR_QEMU_PLUGIN_INTERFACE_H
#define CACHEGRAMMAR_QEMU_PLUGIN_INTERFACE_H

#include "base/idioms.h"

#define EXPORTED __attribute__((visibility("default")))
#define IMPORTED __attribute__((visibility("default")))
#define IN_SOME __attribute__((visibility("default"), weak))

enum {
    VERSION_WITH_SCOREBOARDS = 2,
    VERSION_THAT_COPIES_CODE = 3,
    VERSION_WITHOUT_IDS = 7,

    WITHOUT_REGISTERS = 0,
    READS_REGISTERS = 1,
    WRITES_REGISTERS = 2,
    READS_AND_WRITES = 3,
    ADDITION = 0
};

struct qemu_facts {
    const char *target;
    int oldest_version, version;
    bool is_system;
    int processors, most_processors; /* of a system */
};

struct qemu_block;
struct qemu_instruction;
struct qemu_place;
struct qemu_processor;
struct qemu_register;

/* GArray and GByteArray. */
struct glib_array {
    uint8_t *bytes;
    unsigned length;
};

struct qemu_counter {
    struct qemu_scoreboard *scoreboard;
    size_t offset;
};

typedef void block_hook(uint64_t id_or_block, struct qemu_block *block);
typedef void processor_hook(uint64_t id_or_processor, unsigned processor);
typedef void run_hook(unsigned processor, void *tag);
typedef void access_hook(unsigned processor, uint32_t traits, uint64_t address, void *tag);

EXPORTED extern int qemu_plugin_version;
EXPORTED int qemu_plugin_install(uint64_t id, const struct qemu_facts *facts, int count,
                                 char **words);

IMPORTED void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, block_hook *hook, void *tag);
IMPORTED void qemu_plugin_register_vcpu_init_cb(uint64_t id, processor_hook *hook, void *tag);
IMPORTED void qemu_plugin_register_vcpu_exit_cb(uint64_t id, processor_hook *hook, void *tag);
IMPORTED void qemu_plugin_register_vcpu_idle_cb(uint64_t id, processor_hook *hook, void *tag);
IMPORTED void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, processor_hook *hook, void *tag);
IMPORTED void qemu_plugin_register_atexit_cb(uint64_t id, void (*hook)(void), void *tag);

IMPORTED size_t qemu_plugin_tb_n_insns(const struct qemu_block *block);
IMPORTED struct qemu_instruction *qemu_plugin_tb_get_insn(const struct qemu_block *block,
                                                          size_t place);
IMPORTED uint64_t qemu_plugin_insn_vaddr(const struct qemu_instruction *instruction);
IMPORTED void *qemu_plugin_insn_haddr(const struct qemu_instruction *instruction);
IMPORTED size_t qemu_plugin_insn_size(const struct qemu_instruction *instruction);
/* It returns the bytes, until VERSION_THAT_COPIES_CODE. */
IMPORTED const void *qemu_plugin_insn_data(const struct qemu_instruction *instruction, void *copy,
                                           size_t room);

IMPORTED void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_block *block, run_hook *hook,
                                                   int registers, void *tag);
IMPORTED void qemu_plugin_register_vcpu_insn_exec_cb(struct qemu_instruction *instruction,
                                                     run_hook *hook, int registers, void *tag);
IMPORTED void qemu_plugin_register_vcpu_mem_cb(struct qemu_instruction *instruction,
                                               access_hook *hook, int registers, int kinds,
                                               void *tag);
IN_SOME void qemu_plugin_register_vcpu_insn_exec_inline(struct qemu_instruction *instruction,
                                                        int operation, void *counter,
                                                        uint64_t operand);
IN_SOME void
qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(struct qemu_instruction *instruction,
                                                    int operation, struct qemu_counter counter,
                                                    uint64_t operand);
IN_SOME struct qemu_scoreboard *qemu_plugin_scoreboard_new(size_t bytes);
IN_SOME void *qemu_plugin_scoreboard_find(struct qemu_scoreboard *scoreboard, unsigned processor);
IN_SOME void qemu_plugin_set_pc(uint64_t address); /* only a sign of version 6 or later */

IMPORTED unsigned qemu_plugin_mem_size_shift(uint32_t traits);
IMPORTED bool qemu_plugin_mem_is_store(uint32_t traits);
IMPORTED struct qemu_place *qemu_plugin_get_hwaddr(uint32_t traits, uint64_t address);
IMPORTED bool qemu_plugin_hwaddr_is_io(const struct qemu_place *place);

/* From QEMU 9.0 on, and writing from 10.1. The types of the last two results have changed since. */
IN_SOME struct glib_array *qemu_plugin_get_registers(void);
IN_SOME void qemu_plugin_read_register(struct qemu_register *handle, struct glib_array *value);
IN_SOME void qemu_plugin_write_register(struct qemu_register *handle, struct glib_array *value);

IN_SOME struct qemu_processor *qemu_get_cpu(int processor); /* no part of the interface */

/* Of the GLib that QEMU has loaded, unless it is linked in. */
IN_SOME struct glib_array *g_byte_array_new(void);
IN_SOME void g_byte_array_unref(struct glib_array *array);
IN_SOME unsigned g_array_get_element_size(struct glib_array *array);
IN_SOME void g_array_unref(struct glib_array *array);

#endif

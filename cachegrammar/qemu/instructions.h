/* The little that must be known of ARM's and RISC-V's instructions. */
#ifndef CACHEGRAMMAR_QEMU_INSTRUCTIONS_H
#define CACHEGRAMMAR_QEMU_INSTRUCTIONS_H

#include "base/idioms.h"

enum instruction_set {
    SET_OTHER,
    SET_THUMB,
    SET_ARM,
    SET_ARM64,
    SET_RISCV32,
    SET_RISCV64
};

struct instruction {
    uint64_t address;
    uint32_t bits; /* the first four bytes, as they lie in memory */
    uint32_t location;
    uint16_t bytes;
};

enum exit_kind {
    EXIT_BRANCH, /* also of an instruction that only goes on */
    EXIT_CALL,
    EXIT_INDIRECT_CALL,
    EXIT_JUMP,
    EXIT_RETURN,
    EXIT_FROM_TRAP
};

/* Where an instruction leads. Any of them may be conditional, and go on at `next`. */
struct exit {
    enum exit_kind kind;
    uint64_t next;
    uint64_t target; /* of the first two kinds */
};

struct exit instruction_exit(enum instruction_set set, struct instruction instruction);

/* QEMU reads before such a store, and the processor does not. */
bool instruction_is_store_exclusive(enum instruction_set set, uint32_t bits);

/* Also `dc gzva`, which sets tags as well. */
static inline bool instruction_is_dc_zva(uint32_t bits)
{
    return bits >> 5 == 0xd50b7420 >> 5 || bits >> 5 == 0xd50b7480 >> 5;
}

/* Of instructions whose accesses some QEMU does not report. */
enum elusive_kind {
    ELUSIVE_NONE,
    ELUSIVE_ZEROING,
    ELUSIVE_SVE,
    ELUSIVE_MOPS,
    ELUSIVE_KINDS
};

enum elusive_kind instruction_elusive_kind(enum instruction_set set, uint32_t bits);

/* True only of one that accesses memory at the stack pointer, and of the usual ones. */
bool instruction_uses_stack(enum instruction_set set, uint32_t bits);

#endif

/* What differs between the processors that the tool runs on. */
#ifndef CACHEGRAMMAR_TOOL_ARCHITECTURE_H
#define CACHEGRAMMAR_TOOL_ARCHITECTURE_H

#include "tool/valgrind_api.h"

#if defined(VGA_amd64)
#define PLATFORM "amd64-linux"
#define CLONE_ON_STACK do_syscall_clone_amd64_linux
#elif defined(VGA_x86)
#define PLATFORM "x86-linux"
#define CLONE_ON_STACK do_syscall_clone_x86_linux
#elif defined(VGA_arm64)
#define PLATFORM "arm64-linux"
#define CLONE_ON_STACK do_syscall_clone_arm64_linux
#elif defined(VGA_arm)
#define PLATFORM "arm-linux"
#define CLONE_ON_STACK do_syscall_clone_arm_linux
#elif defined(VGA_riscv64)
#define PLATFORM "riscv64-linux"
#define CLONE_ON_STACK do_syscall_clone_riscv64_linux
#endif

#if defined(VGA_amd64) || defined(VGA_x86)
#define CALL_PUSHES_BYTES sizeof(Addr)
#define SPIN_INSTRUCTION "pause"
#define HAS_STORE_EXCLUSIVE false
#elif defined(VGA_riscv64)
#define CALL_PUSHES_BYTES 0
#define SPIN_INSTRUCTION ".4byte 0x0100000f" /* pause, which not every assembler knows */
#define HAS_STORE_EXCLUSIVE true
#else
#define CALL_PUSHES_BYTES 0
#define SPIN_INSTRUCTION "yield"
#define HAS_STORE_EXCLUSIVE true
#endif

#ifdef VGA_arm
#define THUMB_BIT 1 /* of a code address */
#else
#define THUMB_BIT 0
#endif

/* Valgrind's own way to start a thread. Returns the new id, or minus an error number. */
extern Word CLONE_ON_STACK(Word (*function)(void *), void *stack, Word flags, void *argument,
                           Int *child_id, Int *parent_id, void *thread_area);

/* Where VEX chases branches it follows direct calls too, and its IR then no longer shows them. */
bool architecture_is_followed_call(const IRStmt *mark, const IRStmt *next);

bool architecture_ends_with_call(const IRSB *block, const IRStmt *last_mark);

/* These read a thread's registers, and so are for the start of a superblock: the first two for that
 * of a function, and the last for where it returns to. */
UWord architecture_argument(ThreadId thread, unsigned number); /* 0 to 3 */
Addr architecture_return_address(ThreadId thread);
UWord architecture_result(ThreadId thread);

#endif

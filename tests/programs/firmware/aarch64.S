/* Instructions whose accesses QEMU keeps to itself, for its virt or, with -DLINUX, as a program. */
    .arch armv8.8-a+sve

.macro function name
    .type \name, %function
\name:
.endm

    .global _start
function _start
#ifndef LINUX
    mov x0, #(3 << 20 | 3 << 16) /* SIMD and SVE do not trap */
    msr cpacr_el1, x0
    isb
#endif
    bl zero
#ifdef NEWER
    bl NEWER
#endif
#ifdef LINUX
    mov x0, #0
    mov x8, #93
    svc #0
#else
    mov x0, #0x18
    adr x1, success
    hlt #0xf000
#endif

/* All of the table, by addresses within its blocks, and without touching it otherwise. */
function zero
    mrs x2, dczid_el0
    and x2, x2, #15
    mov x1, #4
    lsl x2, x1, x2
    adr x7, table + 5
    mov x1, #65536
1:  dc zva, x7
    add x7, x7, x2
    subs x1, x1, x2
    b.ne 1b
    ret

function sve
    adr x0, table
    ptrue p0.d, vl2
    ld1d z0.d, p0/z, [x0]
    ret

function mops
    adr x0, table
    mov x1, #65536
    setp [x0]!, x1!, xzr
    setm [x0]!, x1!, xzr
    sete [x0]!, x1!, xzr
    ret

    .p2align 3
success:
    .quad 0x20026, 0

    .bss
    .p2align 9
    .type table, %object
    .size table, 65536
table:
    .space 65536

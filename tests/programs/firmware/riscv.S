/* board.h for QEMU's virt. */
#if __riscv_xlen == 64
#define SAVE sd
#define LOAD ld
#else
#define SAVE sw
#define LOAD lw
#endif
#define WORD (__riscv_xlen / 8)

.macro function name
    .section .text.\name, "ax"
    .global \name
    .type \name, %function
    .p2align 2
\name:
.endm

.macro semihost
    .option push
    .option norvc
    .p2align 4
    slli zero, zero, 31
    ebreak
    srai zero, zero, 7
    .option pop
.endm

/* All but the stack pointer. */
.macro each_register operation
    .irp number, 1, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, \
        26, 27, 28, 29, 30, 31
    \operation x\number, \number * WORD(sp)
    .endr
.endm

    .equ UART, 0x10000000
    .equ TIME, 0x200bff8
    .equ ALARM, 0x2004000

    .section .start, "ax"
    .global reset
reset:
    lla sp, __stack_top
    lla t0, trap
    csrw mtvec, t0
    call main
    addi sp, sp, -16
    li t0, 0x20026
    SAVE t0, 0(sp)
    SAVE a0, WORD(sp)
    li a0, 0x20
    mv a1, sp
    semihost

function say
    mv a1, a0
    li a0, 4
    semihost
    ret

function put_on_uart
    li t0, UART
    sb a0, 0(t0)
    ret

function get_from_uart
    li t0, UART
1:  lbu a0, 5(t0)
    andi a0, a0, 1
    beqz a0, 1b
    lbu a0, 0(t0)
    ret

function set_handler
    csrw mtvec, a0
    ret

function set_alarm
    li t0, TIME
    lw t1, 0(t0)
    addi t1, t1, 15
    li t0, ALARM
    sw t1, 0(t0)
    sw zero, 4(t0)
    ret

function start_ticks
    li t0, 0x80
    csrs mie, t0
    csrsi mstatus, 8
    tail set_alarm

/* After a fault it passes over the instruction, which is a long one. */
function trap
    addi sp, sp, -32 * WORD
    each_register SAVE
    csrr t0, mepc
    csrr t1, mcause
    bltz t1, 1f
    addi t0, t0, 4
    j 2f
1:  SAVE t0, 0(sp)
    call set_alarm
    mv a0, sp
    call on_tick
    mv sp, a0
    LOAD t0, 0(sp)
2:  csrw mepc, t0
    each_register LOAD
    addi sp, sp, 32 * WORD
    mret

function prepare_task
    addi a0, a0, -32 * WORD
    SAVE a1, 0(a0)
    ret

/* 7 + 9 * 1000 + 500 + 2 instructions. Reads 1000 lines of the table and writes 500 of them. */
function known
    .option push
    .option norelax
    addi sp, sp, -16
    sw ra, 0(sp)
    lla a0, table
    lui a3, UART >> 12
    li a4, 1000
    amoadd.w zero, zero, (sp)
1:  lw a1, 0(a0)
    andi a2, a4, 1
    bnez a2, 2f
    sw a1, 4(a0)
2:  lbu a2, 5(a3)
    lr.w a1, (sp)
    sc.w a2, a1, (sp)
    addi a0, a0, 32
    addi a4, a4, -1
    bnez a4, 1b
    addi sp, sp, 16
    ret
    .option pop

/* Six instructions, of which the third reads nothing. */
function faulting
    li a0, 0
    nop
    lb a1, 0(a0)
    nop
    nop
    ret

    .section .bss.table, "aw", %nobits
    .p2align 5
    .type table, %object
    .size table, 32000
table:
    .space 32000

/* board.h for QEMU's mps2-an500. */
    .syntax unified
    .thumb

.macro function name
    .section .text.\name, "ax"
    .global \name
    .type \name, %function
    .p2align 2
\name:
.endm

.macro load register, value
    movw \register, #:lower16:\value
    movt \register, #:upper16:\value
.endm

    .equ UART, 0x40004000
    .equ SYSTICK, 0xe000e010
    .weak __itcm_start, __itcm_end, __itcm_load, __dtcm_start, __dtcm_end, __dtcm_load

    .section .start, "a"
    .word __stack_top, reset, 0, fault
    .fill 11, 4, 0
    .word tick

function copy
1:  cmp r0, r1
    it hs
    bxhs lr
    ldr r3, [r2], #4
    str r3, [r0], #4
    b 1b

function reset
    ldr r0, =__itcm_start
    ldr r1, =__itcm_end
    ldr r2, =__itcm_load
    bl copy
    ldr r0, =__dtcm_start
    ldr r1, =__dtcm_end
    ldr r2, =__dtcm_load
    bl copy
    bl main
    mov r1, r0
    load r0, 0x20026
    push {r0, r1}
    movs r0, #0x20
    mov r1, sp
    bkpt 0xab

function say
    mov r1, r0
    movs r0, #4
    bkpt 0xab
    bx lr

function put_on_uart
    load r1, UART
    movs r2, #16
    str r2, [r1, #16]
    movs r2, #3
    str r2, [r1, #8]
    str r0, [r1]
    bx lr

function get_from_uart
    load r1, UART
    movs r2, #3
    str r2, [r1, #8]
1:  ldr r2, [r1, #4]
    tst r2, #2
    beq 1b
    ldr r0, [r1]
    bx lr

function start_ticks
    load r0, SYSTICK
    movs r1, #37
    str r1, [r0, #4]
    movs r1, #7
    str r1, [r0]
    bx lr

function tick
    push {r3-r11, lr}
    mov r0, sp
    bl on_tick
    mov sp, r0
    pop {r3-r11, pc}

/* Below what the processor stacks lies what tick does. */
function prepare_task
    mov r2, #0x01000000
    bic r1, #1
    strd r1, r2, [r0, #-8]
    mvn r2, #6
    str r2, [r0, #-36]
    sub r0, #72
    bx lr

/* Passes over the instruction, which is a long one. */
function fault
    ldr r0, [sp, #24]
    adds r0, #4
    str r0, [sp, #24]
    bx lr

/* 6 + 9 * 1000 + 1 instructions. Reads 1000 lines of the table and writes 500 of them. */
function known
    push {r4, lr}
    load r0, table
    load r3, UART
    movw r4, #1000
1:  ldr r1, [r0], #32
    tst r4, #1
    it eq
    streq r1, [r0, #-4]
    ldr r2, [r3, #4]
    ldrex r1, [sp]
    strex r2, r1, [sp]
    subs r4, #1
    bne 1b
    pop {r4, pc}

/* Six instructions, of which the third reads nothing. */
function faulting
    mov r0, #0x70000000
    nop
    ldr.w r1, [r0]
    nop
    nop
    bx lr

/* Short and long instructions at the ends of four of QEMU's pages, in each order. */
function across_pages
    .p2align 10
    .rept 1023
    nop.n
    .endr
    nop.w
    .rept 508
    nop.n
    .endr
    nop.w
    nop.n
    .rept 509
    nop.n
    .endr
    nop.w
    nop.w
    bx lr

    .section .bss.table, "aw", %nobits
    .p2align 5
    .type table, %object
    .size table, 32000
table:
    .space 32000

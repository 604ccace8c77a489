/* Assembly whose symbols lack a size, a type, or both. */
    .syntax unified
    .thumb

.macro read_words loop
\loop:
    ldr r2, [r0], #4
    subs r1, #1
    bne \loop
    bx lr
.endm

.macro call function, table, words
    ldr r0, =\table
    movs r1, #\words
    bl \function
.endm

    .text
    .global labelled, typed, untyped, sine, cosine
    .thumb_func
labelled:
    push {lr}
    call typed, sine, 10
    call untyped, cosine, 20
    call local, squares, 30
    call local, sizeless, 5
    call last, _reserved, 2
    movs r0, #0
    pop {pc}
    .ltorg

    .thumb_func
typed:
    read_words at_the_entry
untyped:
    nop
    read_words after_the_entry
    .p2align 2
cosine:
    .fill 64, 4, 2

    .section .text.local, "ax"
local:
    read_words .Lagain

    .section .text.last, "ax"
    .thumb_func
last:
    nop
    read_words in_the_last

    .section .table, "a"
    .p2align 2
sine:
    .fill 32, 4, 1
squares:
    .fill 48, 4, 3
    .type sizeless, %object
sizeless:
    .fill 8, 4, 4
_reserved:
    .fill 8, 4, 5

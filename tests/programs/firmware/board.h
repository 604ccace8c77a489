/* What cortex_m.S and riscv.S give to firmware that has no libc. */
#ifndef BOARD_H
#define BOARD_H

void say(const char *text); /* by semihosting */
void put_on_uart(int byte);
int get_from_uart(void);

/* From now on a timer interrupts often. Its handler goes on with the stack that on_tick returns. */
void start_ticks(void);
void *on_tick(void *stack);

/* A stack for on_tick to return, on which `entry` begins. */
void *prepare_task(void *top, void (*entry)(void));

/* See there for what they do. */
void known(void);
void faulting(void);
void across_pages(void);                 /* only of Cortex-M */
void set_handler(void (*handler)(void)); /* only of RISC-V */

#endif

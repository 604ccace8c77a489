/* Firmware for the tests. -DSCENE names the function that is its main. */
#include "board.h"

#ifndef SCENE
#define SCENE counts
#endif
#define APART __attribute__((noinline))

enum {
    ROUNDS = 50,
    STEPS = 400,
    WORDS = 1024,
    ECHOED = 1026
};

int counts(void), pages(void), interrupts(void), tasks(void), forever(void), placing(void);
int recovers(void), stuck(void), lost(void), echo(void);
void discarded(void);

static volatile unsigned ticks, sink;
static void *volatile other_stack;
static _Alignas(16) char task_stack[1024];

APART static unsigned leaf(unsigned number)
{
    return number * 5 + 1;
}

static unsigned (*volatile hook)(unsigned) = leaf;

APART static void work(void)
{
    for (unsigned i = 0; i < STEPS; i++)
        sink = i & 1 ? hook(i) : leaf(i);
}

APART static void rest(void)
{
    for (unsigned i = 0; i < STEPS; i++)
        sink = i;
}

APART static void other_task(void)
{
    for (;;)
        rest();
}

void *on_tick(void *stack)
{
    void *next = other_stack;
    ticks++;
    other_stack = next ? stack : next;
    return next ? next : stack;
}

int counts(void)
{
    known();
    faulting();
    say("by semihosting\n");
    put_on_uart('u');
    return 7;
}

int pages(void)
{
    across_pages();
    return 0;
}

int interrupts(void)
{
    start_ticks();
    while (ticks < 2) /* a new task's start would look like the target of a call by pointer */
        rest();
    for (unsigned i = 0; i < ROUNDS; i++) {
        work();
        rest();
    }
    return ticks < ROUNDS;
}

int tasks(void)
{
    other_stack = prepare_task(task_stack + sizeof task_stack, other_task);
    return interrupts();
}

int forever(void)
{
    say("running\n");
    for (;;)
        work();
}

int recovers(void)
{
    faulting();
    start_ticks();
    return forever();
}

__attribute__((aligned(4))) static void spin(void)
{
    for (;;)
        sink = 0;
}

int stuck(void)
{
    set_handler(spin);
    faulting();
    return 1;
}

int lost(void)
{
    set_handler(0);
    faulting();
    return 1;
}

int echo(void)
{
    for (unsigned i = 0; i < ECHOED; i++)
        put_on_uart(get_from_uart());
    return 0;
}

static _Alignas(32) volatile unsigned hot[WORDS], warm[WORDS], cold[4 * WORDS];

APART static void mix(void)
{
    for (unsigned round = 0; round < ROUNDS; round++)
        for (unsigned i = 0; i < WORDS; i++)
            hot[i] += hot[i * 9 % WORDS] + (round % 2 ? warm[i] : 0) + (round ? 0 : cold[4 * i]);
}

int placing(void)
{
    mix();
    return 0;
}

/* Unused, and so long that its lines lie over those of others once the linker has dropped it. */
#define TEN(code) code code code code code code code code code code
void discarded(void)
{
    TEN(TEN(TEN(sink = ticks;)))
}

int main(void)
{
    return SCENE();
}

/* Fills the fast memories as the manual says: after the C library's start-up code, or with
 * OWN_START in place of it. Either way the program shares some code and data with start-up. */
#include "placed.h"

#include <string.h>
#include <unistd.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
#define MEMORY(name)                                                                               \
    extern char __##name##_load[] __attribute__((weak)), __##name##_start[] __attribute__((weak)), \
        __##name##_end[] __attribute__((weak))
#define FILL(name) fill(__##name##_start, __##name##_end, __##name##_load)

MEMORY(dtcm);
MEMORY(itcm);
MEMORY(sram);
extern char __stack_top[], __data_start[], __data_source[], __data_size[], __bss_start__[],
    __bss_end__[];

const unsigned dividers[64] = {[5] = 4};
unsigned clock_rate;

APART void set_clock(unsigned choice)
{
    clock_rate = 400 / ((const volatile unsigned *)dividers)[choice];
}

APART void copy_block(char *to, const char *from, size_t bytes)
{
    memcpy(to, from, bytes);
}

/* Calls nothing in a build that has nothing to copy. */
APART static void fill(char *start, const char *end, const char *load)
{
    if (start != end)
        copy_block(start, load, (size_t)(end - start));
}

static void prepare(void)
{
    void (*volatile by_pointer)(unsigned) = set_clock;
    memcpy(__data_start, __data_source, (size_t)__data_size);
    by_pointer(5);
    FILL(dtcm);
    FILL(itcm);
    FILL(sram);
}

void _start(void), semihost(int operation, const int *block);

__asm__(".pushsection .text.semihost, \"ax\"\n.global semihost\n.thumb_func\n"
        "semihost: bkpt 0xab\n.popsection");

void _exit(int status)
{
    for (;;)
        semihost(0x20, (const int[]){0x20026, status});
}

#ifdef OWN_START
void _start(void)
{
    memset(__bss_start__, 0, (size_t)(__bss_end__ - __bss_start__));
    prepare();
    _exit(main());
}
#else
__attribute__((section(".preinit_array"), used)) static void (*const hook)(void) = prepare;
#endif

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {__stack_top, _start};
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

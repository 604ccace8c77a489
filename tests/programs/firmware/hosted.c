/* Firmware for a Cortex-M with picolibc or newlib. Its first argument says what it does. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline))

enum {
    WORDS = 500
};

static volatile int words[WORDS];
static jmp_buf escape;

#ifdef NEEDS_VECTORS
void start(void) __asm__("_start");

static void on_fault(void)
{
    for (;;)
        words[0]++;
}

/* The stack is only for a start: newlib asks QEMU for one. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20001000, start, NULL, on_fault};
#endif

APART static void inner(void)
{
    if (!words[0])
        longjmp(escape, 1);
}

APART static void risky(void)
{
    inner();
    words[0] = 1;
}

APART static void afterwards(void)
{
    for (int i = 0; i < WORDS; i++)
        words[i] = 1;
}

APART static void copy(FILE *input, long bytes)
{
    for (int byte; bytes-- && (byte = getc(input)) != EOF;)
        putchar(byte);
}

int main(int count, char **arguments)
{
    const char *what = count > 1 ? arguments[1] : "";
    if (!strcmp(what, "copy")) {
        copy(count > 3 ? fopen(arguments[3], "rb") : stdin, strtol(arguments[2], NULL, 10));
    } else if (!strcmp(what, "jump")) {
        if (!setjmp(escape))
            risky();
        afterwards();
    } else if (!strcmp(what, "fault")) {
        __builtin_trap();
    } else {
        for (int i = 0; i < count; i++)
            printf("[%s]", arguments[i]);
    }
    return 0;
}

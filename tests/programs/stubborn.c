/* Says that it runs, and then waits for the end of its input. It ignores SIGTERM. With an argument
 * it first reads a table at random, which makes a recording of megabytes. */
#include <signal.h>
#include <stdio.h>

enum {
    TABLE_BYTES = 1 << 16,
    READS = 1000000
};

static volatile char table[TABLE_BYTES];

__attribute__((noinline)) static void scatter(void)
{
    unsigned state = 1;
    for (int i = 0; i < READS; i++) {
        state = state * 1664525 + 1013904223;
        (void)table[state >> 16];
    }
}

int main(int count, char **arguments)
{
    (void)arguments;
    (void)signal(SIGTERM, SIG_IGN);
    if (count > 1)
        scatter();
    puts("waiting");
    (void)fflush(stdout);
    while (getchar() != EOF)
        ;
    return count > 2 ? 7 : 0;
}

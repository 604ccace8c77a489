/* Recursion as deep as the argument says, calls through the PLT and by pointer, and tail calls. */
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FUNCTION __attribute__((noinline)) void
#define NO_TAIL_CALL() __asm__ volatile("")

enum {
    BYTES = 1 << 18,
    LINE_BYTES = 64
};

static char source[BYTES], target[BYTES];

FUNCTION scan(size_t bytes), ping(int), pong(int), copy(size_t bytes), twice(void (*)(size_t)),
    forward(size_t bytes);

void scan(size_t bytes)
{
    for (size_t at = 0; at < bytes; at += LINE_BYTES)
        (void)((volatile char *)source)[at];
}

void ping(int depth)
{
    if (depth) {
        pong(depth - 1);
        pong(depth - 1);
    } else {
        scan(LINE_BYTES);
    }
    NO_TAIL_CALL();
}

void pong(int depth)
{
    if (depth) {
        ping(depth - 1);
        ping(depth - 1);
    }
    NO_TAIL_CALL();
}

void copy(size_t bytes)
{
    memcpy(target, source, bytes);
}

void forward(size_t bytes)
{
    scan(bytes);
}

void twice(void (*action)(size_t))
{
    action(BYTES);
    action(BYTES / 2);
}

int main(int argc, char **argv)
{
    ping((int)strtol(argv[1], NULL, 10));
    if (argc > 2 && fork())
        return wait(NULL) < 0;
    twice(copy);
    twice(forward);
    scan(BYTES);
    return 0;
}

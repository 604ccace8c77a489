/* A ring buffer that is mapped twice in a row, so that no message has to be split at its end.
 * docs/physical-tags.md shows what that does to a cache. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for memfd_create */
#endif

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    RING_BYTES = 12 * 1024,
    MESSAGE_BYTES = 5000,
    MESSAGES = 2000
};

static char *map_ring(void)
{
    int file = memfd_create("ring", 0);
    char *ring = mmap(NULL, 2 * RING_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (file < 0 || ftruncate(file, RING_BYTES) || ring == MAP_FAILED)
        return NULL;
    for (char *copy = ring; copy <= ring + RING_BYTES; copy += RING_BYTES)
        if (mmap(copy, RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) != copy)
            return NULL;
    return ring;
}

__attribute__((noinline)) static void produce(volatile char *message, int number)
{
    for (int i = 0; i < MESSAGE_BYTES; i++)
        message[i] = (char)(number + i);
}

__attribute__((noinline)) static int consume(const volatile char *message)
{
    int sum = 0;
    for (int i = 0; i < MESSAGE_BYTES; i++)
        sum += message[i];
    return sum;
}

int main(void)
{
    char *ring = map_ring();
    if (!ring) {
        perror("ring");
        return 1;
    }
    long sum = 0;
    for (int number = 0; number < MESSAGES; number++) {
        char *message = ring + number * MESSAGE_BYTES % RING_BYTES;
        produce(message, number);
        sum += consume(message);
    }
    printf("%ld\n", sum);
    return 0;
}

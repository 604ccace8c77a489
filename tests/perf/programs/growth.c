/* Does one thing very often or to very much memory:
 * growth threads|ranges|everything|heap|blocks COUNT. */
#include "../../../cachegrammar/include/cachegrammar.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    LINE_BYTES = 64,
    BUFFER_BYTES = 150 << 10,
    PACKET_BYTES = 256
};

static volatile char buffer[BUFFER_BYTES];

static void read_packet(size_t number)
{
    for (size_t i = 0; i < PACKET_BYTES; i += sizeof(long))
        (void)buffer[number * PACKET_BYTES % BUFFER_BYTES + i];
}

static void *serve(void *number)
{
    read_packet(*(size_t *)number);
    return NULL;
}

static int start_threads(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, serve, &i) || pthread_join(thread, NULL))
            return 1;
    }
    return 0;
}

static int invalidate(size_t count, int everything)
{
    for (size_t i = 0; i < BUFFER_BYTES; i += LINE_BYTES)
        buffer[i] = 1;
    for (size_t i = 0; i < count; i++) {
        if (everything)
            CACHEGRAMMAR_INVALIDATE_ALL();
        else
            CACHEGRAMMAR_INVALIDATE_RANGE(buffer, sizeof buffer);
        read_packet(i);
    }
    return 0;
}

/* Each line is written in turn, and then as many are read at random. */
static int use_heap(size_t mebibytes)
{
    size_t lines = (mebibytes << 20) / LINE_BYTES;
    volatile char *heap = malloc(lines * LINE_BYTES);
    if (!heap)
        return 1;
    for (size_t i = 0; i < lines; i++)
        heap[i * LINE_BYTES] = 1;
    unsigned long long state = 1;
    for (size_t i = 0; i < lines; i++) {
        state = state * 6364136223846793005ULL + 1;
        (void)heap[(state >> 32) % lines * LINE_BYTES];
    }
    free((void *)heap);
    return 0;
}

/* All are live at once, in a list. */
static int keep_blocks(size_t count)
{
    void **last = NULL;
    for (void **block; count && (block = malloc(LINE_BYTES / 2)); count--) {
        *(void *volatile *)block = last;
        last = block;
    }
    for (void **next; last; last = next) {
        next = *last;
        free(last);
    }
    return count != 0;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    size_t count = strtoul(argv[2], NULL, 10);
    if (!strcmp(argv[1], "threads"))
        return start_threads(count);
    if (!strcmp(argv[1], "heap"))
        return use_heap(count);
    if (!strcmp(argv[1], "blocks"))
        return keep_blocks(count);
    return invalidate(count, !strcmp(argv[1], "everything"));
}

/* A little of all that a recording can hold. The C library is never started, which keeps the files
 * small; only its bare wrappers of system calls are used. */
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "cachegrammar.h"

#define SCENE static __attribute__((noinline))

/* A second build walks the grid with another stride, for diff. */
#ifndef STRIDE
#define STRIDE 1
#endif

enum {
    CELLS = 4096,
    RING_BYTES = 3 * 4096,
    STACK_BYTES = 4096,
    THREADS = 2
};

static volatile unsigned grid[CELLS];
static volatile struct __attribute__((packed)) {
    char skew;
    unsigned long word;
} straddlers[64];
static _Alignas(16) char stacks[THREADS][STACK_BYTES];
static volatile int alive[THREADS];
static unsigned tickets = 1; /* Valgrind reads no symbols of a program without .data */

static inline unsigned next_cell(unsigned *state);

SCENE void walk(unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        grid[i * 4 * STRIDE % CELLS] += i;
}

SCENE void scatter(unsigned state, unsigned count)
{
    while (count--) {
        unsigned value = grid[next_cell(&state)];
        if (count % 3 == 0)
            grid[next_cell(&state)] = value;
    }
}

SCENE void cross_lines(void)
{
    for (unsigned i = 0; i < sizeof straddlers / sizeof *straddlers; i++)
        straddlers[i].word += __atomic_fetch_add(&tickets, 1, __ATOMIC_RELAXED);
}

SCENE void regions(void)
{
    CACHEGRAMMAR_STOP();
    walk(200);
    CACHEGRAMMAR_START();
    walk(200);
    CACHEGRAMMAR_INVALIDATE_RANGE(grid + 10, 1000);
    walk(200);
    if (STRIDE == 1)
        CACHEGRAMMAR_INVALIDATE_ALL();
    scatter(1, 300);
}

SCENE int worker(void *flag)
{
    for (int turn = 0; turn < 2; turn++) {
        scatter(flag == alive ? 2 : 3, 100);
        walk(50);
        sched_yield();
    }
    return 0;
}

SCENE void threads(void)
{
    const int flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD |
                      CLONE_SYSVSEM | CLONE_CHILD_CLEARTID;
    for (int i = 0; i < THREADS; i++) {
        alive[i] = 1;
        clone(worker, stacks[i] + STACK_BYTES, flags, (void *)&alive[i], NULL, NULL, &alive[i]);
    }
    for (int i = 0; i < THREADS; i++)
        while (alive[i])
            syscall(SYS_futex, &alive[i], 0, 1, NULL);
}

SCENE void synonyms(void)
{
    int file = memfd_create("ring", 0);
    if (ftruncate(file, RING_BYTES))
        _exit(1);
    volatile char *first = mmap(NULL, RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    volatile char *second = mmap(NULL, RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    for (int round = 0; round < 2; round++)
        for (int i = 0; i < RING_BYTES; i += 96)
            first[i] = second[(i + RING_BYTES - 192) % RING_BYTES];
    munmap((void *)second, RING_BYTES);
}

SCENE void frames(void)
{
    if (STRIDE == 1)
        CACHEGRAMMAR_LOOP_BEGIN();
    for (unsigned frame = 0; frame < 200; frame++) {
        if (STRIDE == 1)
            CACHEGRAMMAR_LOOP_ITERATION();
        walk(20);
        scatter(frame % 2, 6);
    }
    if (STRIDE == 1)
        CACHEGRAMMAR_LOOP_END();
}

SCENE void forks(void)
{
    if (syscall(SYS_fork) == 0) {
        scatter(1, 200);
        cross_lines();
        _exit(0);
    }
    syscall(SYS_wait4, -1, NULL, 0, NULL);
}

void play(void);

void play(void)
{
    regions();
    cross_lines();
    forks();
    threads();
    synonyms();
    frames();
    _exit(0);
}

/* So that a function has code of two files. */
#line 1 "random.h"
static inline unsigned next_cell(unsigned *state)
{
    *state = *state * 1664525 + 1013904223;
    return (*state >> 16) % CELLS;
}

/* Reads each kind of variable a number of times that tells it from the others. */
#include <cachegrammar.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

static char counted[64];
static const char constant[64] = {1};
static char pool[256];
static void *volatile kept;

/* Two variables of four bytes, side by side. */
extern char first_half[];
__asm__(".pushsection .data; .balign 8\n"
        ".type first_half, %object; .size first_half, 4; first_half: .long 1\n"
        ".type second_half, %object; .size second_half, 4; second_half: .long 2\n"
        ".popsection");

__attribute__((noinline)) static void *touch(void *address, int times)
{
    for (int i = 0; i < times; i++)
        (void)*(const volatile uint32_t *)address;
    return address;
}

__attribute__((noinline)) static void *wrapper(size_t bytes)
{
    kept = malloc(bytes);
    return kept;
}

static void *in_system_header(size_t bytes, int depth);

__attribute__((noinline)) static void use_heap(void)
{
    void *block = touch(malloc(40), 101); /* freed */
    const uintptr_t address = (uintptr_t)block;
    free(block);
    block = touch(malloc(40), 102); /* reused */
#ifdef __GLIBC__                    /* musl shuns an address that was just freed */
    if ((uintptr_t)block != address)
        abort();
#else
    (void)address;
#endif
    block = touch(realloc(block, 5000), 103); /* grown */
    block = touch(realloc(block, 24), 104);   /* shrunk */
    free(block);
    free(touch(calloc(3, 100), 105));      /* zeroed */
    if (!posix_memalign(&block, 256, 512)) /* aligned */
        free(touch(block, 106));
    free(touch(wrapper(72), 107));                                           /* wrapped */
    block = mmap(NULL, 8192, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); /* mapped */
    munmap(touch(block, 108), 8192);
    free(touch(in_system_header(56, 5), 110)); /* by the system */
    void *blocks[3];
    for (volatile int i = 0; i < 3; i++)
        blocks[i] = touch(malloc(16), 100); /* several */
    for (int i = 0; i < 3; i++)
        free(blocks[i]);
}

static void *use_thread(void *unused)
{
    uint32_t local = 0;
    touch(&local, 2000);
    free(touch(malloc(88), 109)); /* in a thread */
    return unused;
}

int main(void)
{
    uint32_t local = 0;
    touch(&local, 1000);
    touch(counted, 11);
    touch((void *)constant, 12);
    touch(first_half + 2, 13);
    CACHEGRAMMAR_NAME(pool + 64, 32, "<packet>,\"1\"");
    touch(pool + 64, 14);
    CACHEGRAMMAR_UNNAME(pool + 64, 32);
    touch(pool + 64, 15);
    use_heap();
    pthread_t thread;
    return pthread_create(&thread, NULL, use_thread, NULL) || pthread_join(thread, NULL);
}

#line 1 "/usr/include/pretended.h"
__attribute__((noinline)) static void *in_system_header(size_t bytes, int depth)
{
    kept = depth ? in_system_header(bytes, depth - 1) : malloc(bytes);
    return kept;
}

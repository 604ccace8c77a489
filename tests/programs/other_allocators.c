/* Blocks of jemalloc's own functions, and of an allocator behind Rust's mangled entry points. */
#include <jemalloc/jemalloc.h>
#include <stddef.h>

#define APART __attribute__((noinline))
#define RUST(name) __asm__("_RNvCs1234_7___rustc" name)

void *rust_alloc(size_t bytes, size_t alignment) RUST("12___rust_alloc");
void *rust_realloc(void *block, size_t old, size_t alignment, size_t bytes)
    RUST("14___rust_realloc");
void rust_dealloc(void *block, size_t bytes, size_t alignment) RUST("14___rust_dealloc");

static char pool[1024];
static volatile size_t used;

APART void *rust_alloc(size_t bytes, size_t alignment)
{
    const size_t start = (used + alignment - 1) / alignment * alignment;
    used = start + bytes;
    return pool + start;
}

APART void *rust_realloc(void *block, size_t old, size_t alignment, size_t bytes)
{
    rust_dealloc(block, old, alignment);
    return rust_alloc(bytes, alignment);
}

APART void rust_dealloc(void *block, size_t bytes, size_t alignment)
{
    __asm__ volatile("" : : "r"(block), "r"(bytes), "r"(alignment));
}

APART static void *touch(void *address, int times)
{
    for (int i = 0; i < times; i++)
        *(volatile char *)address = 1;
    return address;
}

int main(void)
{
    void *block = touch(mallocx(100, MALLOCX_ZERO), 101); /* mallocx */
    block = touch(rallocx(block, 5120, 0), 102);          /* rallocx */
    const size_t bytes = xallocx(block, 5000, 0, 0);      /* xallocx */
    sdallocx(touch(block, 103), bytes, 0);
    block = touch(rust_alloc(40, 8), 104);               /* rust_alloc */
    block = touch(rust_realloc(block, 40, 8, 200), 105); /* rust_realloc */
    rust_dealloc(block, 200, 8);
    return !touch(block, 106);
}

#include "tool/host.h"

#include "tool/second_core.h"
#include "tool/valgrind_api.h"

enum {
    LARGE_BYTES = 64 << 10,
    FINE_BYTES = 1 << 10, /* up to here a size class is a multiple of the alignment, then 2^n */
    SLAB_BYTES = 2 << 20,
    ADVICE_HUGE_PAGES = 14 /* MADV_HUGEPAGE */
};

bool host_may_advise;

struct free_piece {
    struct free_piece *next;
};

static struct {
    struct free_piece *free[LARGE_BYTES / HOST_ALIGNMENT + 1];
    char *slab;
    size_t slab_left;
    bool busy;
} pool;

struct area {
    void *memory;
    size_t bytes;
};

static void map_now(void *argument)
{
    struct area *area = argument;
    SysRes mapped = VG_(am_mmap_anon_float_valgrind)(VG_PGROUNDUP(area->bytes));
    if (sr_isError(mapped))
        host_fail("out of memory. Ask for fewer sets, ways, line sizes or callers, for less "
                  "--grammar-memory, or for no call graph");
    area->memory = (void *)sr_Res(mapped);
}

static void unmap_now(void *argument)
{
    const struct area *area = argument;
    VG_(am_munmap_valgrind)((Addr)area->memory, VG_PGROUNDUP(area->bytes));
}

static void map_huge_now(void *argument)
{
    struct area *area = argument;
    const size_t bytes = VG_PGROUNDUP(area->bytes);
    struct area wider = {NULL, bytes + HOST_HUGE_BYTES};
    map_now(&wider);
    const size_t gap = host_huge_gap(wider.memory);
    area->memory = (char *)wider.memory + gap;
    if (gap)
        unmap_now(&(struct area){wider.memory, gap});
    unmap_now(&(struct area){(char *)area->memory + bytes, HOST_HUGE_BYTES - gap});
    if (host_may_advise)
        VG_(do_syscall)(__NR_madvise, (UWord)area->memory, bytes, ADVICE_HUGE_PAGES, 0, 0, 0, 0, 0);
}

static void *map_bytes(size_t bytes)
{
    struct area area = {NULL, bytes};
    second_core_call_first(map_now, &area);
    return area.memory;
}

/* No atomic operation without need: on ARM, one between the program's load-exclusive and its
 * store-exclusive fails that store, and the program goes round again. */
static void hold_pool(void)
{
    while (second_core_is_running() && __atomic_exchange_n(&pool.busy, true, __ATOMIC_ACQUIRE))
        second_core_wait();
}

static void release_pool(void)
{
    __atomic_store_n(&pool.busy, false, __ATOMIC_RELEASE);
}

static size_t class_bytes(size_t bytes)
{
    if (bytes <= FINE_BYTES)
        return bytes ? VG_ROUNDUP(bytes, HOST_ALIGNMENT) : HOST_ALIGNMENT;
    return (size_t)1 << (32 - __builtin_clz((unsigned)bytes - 1));
}

void *host_alloc(size_t bytes)
{
    if (bytes >= LARGE_BYTES)
        return map_bytes(bytes);
    bytes = class_bytes(bytes);
    hold_pool();
    struct free_piece *piece = pool.free[bytes / HOST_ALIGNMENT];
    if (piece) {
        pool.free[bytes / HOST_ALIGNMENT] = piece->next;
        release_pool();
        return __builtin_memset(piece, 0, bytes);
    }
    if (pool.slab_left < bytes) {
        pool.slab = map_bytes(SLAB_BYTES);
        pool.slab_left = SLAB_BYTES;
    }
    void *fresh = pool.slab;
    pool.slab += bytes;
    pool.slab_left -= bytes;
    release_pool();
    return fresh;
}

void *host_alloc_dense(size_t bytes)
{
    if (bytes < HOST_HUGE_BYTES)
        return host_alloc(bytes);
    struct area area = {NULL, bytes};
    second_core_call_first(map_huge_now, &area);
    return area.memory;
}

void host_free(void *memory, size_t bytes)
{
    if (!memory)
        return;
    if (bytes >= LARGE_BYTES) {
        second_core_call_first(unmap_now, &(struct area){memory, bytes});
        return;
    }
    struct free_piece **list = &pool.free[class_bytes(bytes) / HOST_ALIGNMENT];
    struct free_piece *piece = memory;
    hold_pool();
    piece->next = *list;
    *list = piece;
    release_pool();
}

uint64_t host_nanoseconds(void)
{
    struct vki_timespec now;
    VG_(clock_gettime)(&now, VKI_CLOCK_MONOTONIC);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static void say_failure(void *reason)
{
    VG_(fmsg)("cachegrammar: %s\n", *(const char **)reason);
    VG_(exit)(1);
}

_Noreturn void host_fail(const char *reason)
{
    second_core_call_first(say_failure, &reason);
    __builtin_unreachable();
}

bool host_log_is_terminal(void)
{
    /* Tools have no ioctl, so go by Linux's device numbers. */
    enum {
        CONSOLE = 4,
        OWN_TERMINAL = 5,
        FIRST_PSEUDO = 136,
        LAST_PSEUDO = 143
    };
    struct vg_stat status;
    if (VG_(fstat)(VG_(log_output_sink).descriptor, &status) || !VKI_S_ISCHR(status.mode))
        return false;
    unsigned major = status.rdev >> 8 & 0xfff;
    return major == CONSOLE || major == OWN_TERMINAL ||
           (major >= FIRST_PSEUDO && major <= LAST_PSEUDO);
}

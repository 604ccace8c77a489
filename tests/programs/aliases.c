/* Shows the same pages at two addresses, in the way that its argument names. `fill` writes each
 * line through the first, and `drain` reads it through the second, which lies an odd number of
 * pages on.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

enum {
    LINE_BYTES = 64,
    PAGE_BYTES = 4096,
    BYTES = 3 * PAGE_BYTES,
    ROOM = 64 * PAGE_BYTES,
    ROUNDS = 10,
    ACCESS = PROT_READ | PROT_WRITE
};

static void require(int holds)
{
    if (!holds)
        abort();
}

__attribute__((noinline)) static void fill(volatile char *bytes)
{
    for (int i = 0; i < BYTES; i += LINE_BYTES)
        bytes[i] = 1;
}

__attribute__((noinline)) static void drain(const volatile char *bytes)
{
    for (int i = 0; i < BYTES; i += LINE_BYTES)
        (void)bytes[i];
}

static void play(char *first, const char *second)
{
    for (int round = 0; round < ROUNDS; round++) {
        fill(first);
        drain(second);
    }
}

static int open_file(const char *name)
{
    int file = open(name, O_RDWR | O_CREAT, 0600);
    require(file >= 0 && !ftruncate(file, ROOM));
    return file;
}

static void map(char *at, size_t bytes, int flags, int file, int page)
{
    require(mmap(at, bytes, ACCESS, flags | MAP_FIXED, file, (off_t)page * PAGE_BYTES) == at);
}

static void attach_twice(char *first, char *second)
{
    int segment = shmget(IPC_PRIVATE, BYTES, 0600);
    require(segment >= 0 && !munmap(first, ROOM));
    int attached = shmat(segment, first, 0) == first && shmat(segment, second, 0) == second;
    require(!shmctl(segment, IPC_RMID, NULL) && attached);
}

int main(int argc, char **argv)
{
    char *first = mmap(NULL, 2 * ROOM, ACCESS, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(argc == 2 && first != MAP_FAILED);
    first += -(size_t)first % ROOM;
    char *second = first + 5 * PAGE_BYTES;
    const char *way = argv[1];
    map(first, BYTES, MAP_SHARED, open_file("pages"), 2);

    if (!strcmp(way, "file")) {
        map(second - PAGE_BYTES, BYTES + PAGE_BYTES, MAP_SHARED, open_file("pages"), 1);
    } else if (!strcmp(way, "moved")) {
        map(first + 3 * BYTES, PAGE_BYTES, MAP_SHARED, open_file("pages"), 2);
        require(mremap(first + 3 * BYTES, PAGE_BYTES, BYTES, MREMAP_MAYMOVE | MREMAP_FIXED,
                       second) == second);
    } else if (!strcmp(way, "trimmed")) {
        map(second - 2 * PAGE_BYTES, BYTES + 3 * PAGE_BYTES, MAP_SHARED, open_file("pages"), 0);
        require(!munmap(second - PAGE_BYTES, PAGE_BYTES) && !munmap(second + BYTES, PAGE_BYTES));
    } else if (!strcmp(way, "system-v")) {
        attach_twice(first, second);
    } else if (!strcmp(way, "other-offset")) {
        map(second, BYTES, MAP_SHARED, open_file("pages"), 5);
    } else if (!strcmp(way, "other-file")) {
        map(second, BYTES, MAP_SHARED, open_file("other-pages"), 2);
    } else if (!strcmp(way, "replaced")) {
        map(second, BYTES, MAP_SHARED, open_file("pages"), 2);
        map(second, BYTES, MAP_PRIVATE, open_file("pages"), 2);
    } else if (!strcmp(way, "anonymous")) {
        map(first, BYTES, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        map(second, BYTES, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    } else {
        require(!strcmp(way, "zero"));
        int zero = open("/dev/zero", O_RDWR);
        map(first, BYTES, MAP_SHARED, zero, 0);
        map(second, BYTES, MAP_SHARED, zero, 0);
    }
    play(first, second);
    return 0;
}

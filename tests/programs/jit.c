/* Generates three functions at one address in turn, and names two of them in its map for perf. The
 * Nth runs N times, and reads its return address each time. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int main(void)
{
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%d.map", (int)getpid());
    unsigned char *code =
        mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    FILE *map = fopen(path, "w");
    if (code == MAP_FAILED || !map)
        return 1;
    const char *const names[] = {NULL, "JS:*first app.js:1:2", "second <b> \r"};
    for (size_t version = 0; version < 3; version++) {
        memset(code, 0x90, version); /* nop */
        code[version] = 0xc3;        /* ret */
        fprintf(map, "nonsense\n\n%zx\nffffffffffffffff 9 wraps\n", (size_t)code);
        if (names[version])
            fprintf(map, "%s%zx %zx %s\n", version == 1 ? "" : "0x", (size_t)code, version + 1,
                    names[version]);
        fflush(map);
        for (size_t run = 0; run <= version; run++)
            ((void (*)(void))code)();
    }
    return fclose(map) || unlink(path);
}

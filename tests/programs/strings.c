/* Each use_* calls one of libc's string functions on arrays of its own, at many sizes. */
#include <string.h>

enum {
    SLOT = 1 << 14,
    SLOTS = 12
};

static const volatile size_t sizes[SLOTS] = {1,   7,   16,  32,   48,   96,
                                             128, 160, 256, 1024, 4160, 16000};
static volatile size_t sink;

/* The source is a text of that size, with its end. */
#define USE(name, call)                                                                            \
    static _Alignas(64) char name##_from[SLOTS][SLOT], name##_to[SLOTS][SLOT];                     \
    __attribute__((noinline)) static void use_##name(char *to, const char *from, size_t size)      \
    {                                                                                              \
        (void)to, (void)from, (void)size;                                                          \
        sink = (size_t)(call);                                                                     \
    }

#define EACH(DO)                                                                                   \
    DO(zeroes, memset(to, 0, size))                                                                \
    DO(ones, memset(to, 1, size))                                                                  \
    DO(memcpy, memcpy(to, from, size))                                                             \
    DO(memmove, memmove(to + 64, to, size))                                                        \
    DO(memcmp, memcmp(to, from, size))                                                             \
    DO(memchr, memchr(from, 'y', size))                                                            \
    DO(strlen, strlen(from))                                                                       \
    DO(strchr, strchr(from, 'y'))                                                                  \
    DO(strcmp, strcmp(to, from))                                                                   \
    DO(strncpy, strncpy(to, "x", size))

EACH(USE) /* NOLINT(readability-non-const-parameter): some write */

static void fill(volatile char *text, size_t size)
{
    for (size_t i = 0; i + 1 < size; i++)
        text[i] = 'x';
}

#define FILL(name, call) fill(name##_from[i], sizes[i]), fill(name##_to[i], sizes[i]);
#define CALL(name, call) use_##name(name##_to[i], name##_from[i], sizes[i]);

int main(void)
{
    for (size_t i = 0; i < SLOTS; i++) {
        EACH(FILL)
    }
    for (size_t i = 0; i < SLOTS; i++) {
        EACH(CALL)
    }
    return 0;
}

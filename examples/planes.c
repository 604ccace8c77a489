/* Two slow loops that look alike in a count of misses. docs/causes.md tells them apart. */
#include <stdio.h>

/* Each loop stays a function of its own in the profile. */
#define STAGE __attribute__((noinline)) static

#ifndef PADDING
#define PADDING 0
#endif

enum {
    PLANES = 12,
    SAMPLES = 1024,
    TAPS = 16384,
    ROUNDS = 100
};

static volatile int planes[PLANES][SAMPLES + PADDING];
static volatile int taps[TAPS];

/* Needs twelve lines at a time, but they lie 4 KiB apart. */
STAGE int mix(void)
{
    int sum = 0;
    for (int sample = 0; sample < SAMPLES; sample++)
        for (int plane = 0; plane < PLANES; plane++)
            sum += planes[plane][sample];
    return sum;
}

/* Goes through 64 KiB again and again. */
STAGE int scan(void)
{
    int sum = 0;
    for (int pass = 0; pass < PLANES; pass++)
        for (int tap = 0; tap < TAPS; tap++)
            sum += taps[tap];
    return sum;
}

int main(void)
{
    int sum = 0;
    for (int round = 0; round < ROUNDS; round++)
        sum += mix() + scan();
    printf("%d\n", sum);
    return 0;
}

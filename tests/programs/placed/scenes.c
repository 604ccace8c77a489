/* SCENE names what main runs. */
#include "placed.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef SCENE
#define SCENE mixed
#endif

#define WORDS(array) (sizeof(array) / sizeof *(array))
#define AT(array, i) (((volatile unsigned *)(array))[i])

enum {
    ROUNDS = 100
};

unsigned histogram[2048];
unsigned counts[256] __attribute__((aligned(64)));
unsigned levels[300] = {[299] = 7};
const unsigned weights[300] = {[0] = 1, [299] = 2};
unsigned ring[512] __attribute__((section(".for_dma")));

APART static unsigned raise_all(unsigned *array, unsigned words)
{
    for (unsigned round = 0; round < ROUNDS; round++)
        for (unsigned i = 0; i < words; i++)
            AT(array, i)++;
    return array[0] + array[words - 1];
}

APART static unsigned add_all(const unsigned *array, unsigned words)
{
    unsigned sum = 0;
    for (unsigned round = 0; round < ROUNDS; round++)
        for (unsigned i = 0; i < words; i++)
            sum += AT(array, i);
    return sum;
}

bool zeroed(void)
{
    return raise_all(histogram, WORDS(histogram)) == 2 * ROUNDS;
}

bool constant(void)
{
    return add_all(weights, WORDS(weights)) == 3 * ROUNDS;
}

APART static bool on_stack(void)
{
    unsigned local[300] = {0};
    return raise_all(local, WORDS(local)) == 2 * ROUNDS;
}

bool mixed(void)
{
    ring[0] = ring[WORDS(ring) - 1] = 0;
    return raise_all(counts, WORDS(counts)) == 2 * ROUNDS &&
           raise_all(levels, WORDS(levels)) == 2 * ROUNDS + 7 &&
           raise_all(ring, WORDS(ring)) == 2 * ROUNDS && constant() && on_stack();
}

APART static unsigned go_deep(void)
{
    volatile unsigned local[600];
    for (unsigned i = 0; i < WORDS(local); i++)
        local[i] = i;
    return local[0];
}

APART bool region(void)
{
    return on_stack() && raise_all(counts, WORDS(counts)) == 2 * ROUNDS;
}

/* What is not counted needs more stack than the region. */
bool deep(void)
{
    return region() && !go_deep() && counts[WORDS(counts) - 1] == ROUNDS;
}

bool shared(void)
{
    static char from[256] = {[255] = 9}, to[256];
    bool is_right = true;
    for (volatile unsigned bytes = sizeof to, round = 0; round < ROUNDS; round++) {
        is_right &= *(volatile unsigned *)&clock_rate == 100;
        set_clock(5);
        memset(to, 1, bytes);
        copy_block(to, from, bytes);
        is_right &= to[255] == 9 && add_all(dividers, WORDS(dividers)) == 4 * ROUNDS;
    }
    return is_right;
}

bool namesakes(void)
{
    unsigned last = 0;
    for (unsigned round = 0; round < ROUNDS; round++)
        last = count_in_util(1024);
    return last == ROUNDS && count_in_netutil(1) == 1;
}

bool library(void)
{
    static volatile double real;
    static volatile unsigned long long whole = 1ULL << 40;
    char text[32];
    unsigned digits = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        const unsigned long long again = whole / (whole / (unsigned)round);
        real = real + 1.5 * (double)again;
        snprintf(text, sizeof text, "%d", round);
        for (size_t i = 0; i < strlen(text); i++)
            digits += isdigit((unsigned char)text[i]) != 0;
        digits += strtol(text, NULL, 10) != round;
    }
    return real == 1.5 * ROUNDS * (ROUNDS + 1) / 2 && digits == 9 + 2 * 90 + 3 &&
           filter(10 * ROUNDS) == 10 * ROUNDS + 14;
}

int main(void)
{
    return SCENE() ? 0 : 42;
}

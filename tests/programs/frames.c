/* A long loop that does the same in every iteration, after code that runs once. Its argument is
 * "plain", "marked", "region" or "fork". */
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cachegrammar.h"

enum {
    LINE_BYTES = 64,
    LINES = 1024,
    FRAMES = 400,
    ROWS = 4
};

static _Alignas(4096) volatile char frame[LINES][LINE_BYTES], table[LINES][LINE_BYTES];

__attribute__((noinline)) static void prepare(void)
{
    for (int line = 0; line < LINES; line++)
        table[line][0] = 1;
}

__attribute__((noinline)) static void paint(int row)
{
    for (int line = row * (LINES / ROWS); line < (row + 1) * (LINES / ROWS); line++)
        frame[line][0] = 1;
}

static void paint_marked(void)
{
    CACHEGRAMMAR_LOOP_ITERATION();
    CACHEGRAMMAR_LOOP_BEGIN();
    for (int row = 0; row < ROWS; row++) {
        CACHEGRAMMAR_LOOP_ITERATION();
        paint(row);
    }
    CACHEGRAMMAR_LOOP_END();
}

static void paint_plain(int counts_one_row)
{
    for (int row = 0; row < ROWS; row++) {
        if (counts_one_row && !row)
            CACHEGRAMMAR_START();
        paint(row);
        if (counts_one_row)
            CACHEGRAMMAR_STOP();
    }
}

int main(int argc, char **argv)
{
    const char *way = argv[argc - 1];
    int marked = !strcmp(way, "marked"), region = !strcmp(way, "region");
    prepare();
    if (!strcmp(way, "fork") && fork())
        return wait(NULL) < 0;
    if (marked)
        CACHEGRAMMAR_LOOP_BEGIN();
    for (int i = 0; i < FRAMES; i++)
        if (marked)
            paint_marked();
        else
            paint_plain(region);
    if (marked)
        CACHEGRAMMAR_LOOP_END();
    return 0;
}

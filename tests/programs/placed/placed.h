/* Firmware whose exit status is 0 only if its code and data came through a placement whole. */
#include <stdbool.h>
#include <stddef.h>

#if __has_attribute(noclone)
#define APART __attribute__((noinline, noclone))
#else
#define APART __attribute__((noinline))
#endif

extern const unsigned dividers[64];
extern unsigned clock_rate;

int main(void);
void set_clock(unsigned choice);
void copy_block(char *to, const char *from, size_t bytes);

/* Each adds one to the words of its file's `tally`, and returns the last. */
unsigned count_in_util(unsigned words), count_in_netutil(unsigned words);

int filter(int rounds);

/* Each returns whether all was right. */
bool zeroed(void), constant(void), mixed(void), region(void), deep(void), shared(void),
    namesakes(void), library(void);

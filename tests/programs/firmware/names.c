/* Images for a Cortex-M that the tests link by scripts of their own. SCENE is the function to run,
 * and TOP the script's symbol for the top of the stack. */
void reset(void), SCENE(void);
void count_up(void), overlays(void), use_stack(void), use_heap(void), pools(void);
void unused_long(void), unused_short(void), unused_last(void);

/* As in CMSIS, the table has a size but no type. */
#define TEXT(word) #word
#define VECTORS(top)                                                                               \
    __asm__(".section .start, \"a\"\n"                                                             \
            "vectors: .word " TEXT(top) ", reset\n"                                                \
                                        ".size vectors, . - vectors\n"                             \
                                        ".text")
VECTORS(TOP);

#define KEPT __attribute__((noinline))

volatile unsigned table[1024];

#define FOUR(n) table[n] += 1, table[(n) + 70] ^= 2, table[(n) + 140] -= 3, table[(n) + 210] |= 4

/* Nothing calls these three. The first covers the addresses of all other code. */
void unused_long(void)
{
    FOUR(1), FOUR(2), FOUR(3), FOUR(4), FOUR(5), FOUR(6), FOUR(7), FOUR(8), FOUR(9), FOUR(10);
}

void unused_short(void)
{
    table[1] = 0;
}

KEPT void count_up(void)
{
    for (int i = 0; i < 500; i++) /* count_up */
        table[i]++;
}

void unused_last(void)
{
    FOUR(11);
}

static __attribute__((section(".first"))) void encode(void)
{
    for (int i = 0; i < 100; i++)
        table[i] = 1;
}

static __attribute__((section(".second"))) void decode(void)
{
    for (int i = 0; i < 900; i++)
        table[1023 - i] = (unsigned)i;
}

KEPT static void load(const char *from, const char *end, void (*function)(void))
{
    for (volatile char *to = (char *)0x20010000; from < end;)
        *to++ = *from++;
    __asm__ volatile("dsb; isb" ::: "memory");
    function();
}

void overlays(void)
{
    extern char first[] __asm__("__load_start_first"), first_end[] __asm__("__load_stop_first");
    extern char second[] __asm__("__load_start_second"), second_end[] __asm__("__load_stop_second");
    for (int round = 0; round < 2; round++) {
        load(first, first_end, encode);
        load(second, second_end, decode);
    }
}

KEPT static volatile char *sbrk(void)
{
    extern char end[];
    return end;
}

KEPT static void fill(volatile char *bytes, int count)
{
    while (count--)
        bytes[count] = 0;
}

KEPT void use_stack(void)
{
    char frame[3000];
    fill(frame, sizeof frame);
}

void use_heap(void)
{
    fill(sbrk(), 5000);
    use_stack();
}

KEPT static void first_pool(void)
{
    unsigned word;
    __asm__ volatile("ldr %0, =0x12345678; ldr %0, =0x23456789; b 1f; .ltorg; 1:" : "=r"(word));
}

KEPT void pools(void)
{
    unsigned word;
    first_pool();
    __asm__ volatile("ldr %0, =0x3456789a; b 1f; .ltorg; 1:" : "=r"(word));
}

void reset(void)
{
    SCENE();
    __asm__ volatile("movs r0, #0x18; movw r1, #0x26; movt r1, #2; bkpt 0xab");
}

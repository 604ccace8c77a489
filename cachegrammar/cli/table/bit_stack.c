/* A full front becomes the next of the older words. Words shrink as entries are raised out of them,
 * and are packed again when none is left. A Fenwick tree over them finds an entry by its place. */
#include "cli/table/bit_stack.h"

/* Entries in the low half, and how many of them are ones in the high half. */
typedef uint64_t tally;

#define TALLY(entries, ones) ((entries) | (uint64_t)(ones) << 32)

struct older_bits {
    uint32_t used, capacity; /* in words; the capacity is a power of two */
    uint64_t *words;
    uint8_t *fills;
    tally tree[]; /* from 1; the last node covers every word */
};

static size_t older_bytes(uint32_t capacity)
{
    return sizeof(struct older_bits) + sizeof(tally) +
           capacity * (sizeof(tally) + sizeof(uint64_t) + sizeof(uint8_t));
}

static struct older_bits *older_create(uint32_t entries)
{
    uint32_t capacity = 4;
    while (capacity < entries / WORD_BITS * 3 / 2 + 3)
        capacity *= 2;
    struct older_bits *older = host_alloc(older_bytes(capacity));
    older->capacity = capacity;
    older->words = older->tree + capacity + 1;
    older->fills = (uint8_t *)(older->words + capacity);
    return older;
}

static void older_free(struct older_bits *older)
{
    if (older)
        host_free(older, older_bytes(older->capacity));
}

static void append_word(struct older_bits *older, uint64_t word, uint32_t fill)
{
    older->words[older->used] = word;
    older->fills[older->used] = (uint8_t)fill;
    tally more = TALLY(fill, bits_count(word));
    for (uint32_t node = ++older->used; node <= older->capacity; node += node & -node)
        older->tree[node] += more;
}

static struct older_bits *repack(struct older_bits *loose, uint32_t entries)
{
    struct older_bits *packed = older_create(entries);
    uint64_t word = 0;
    uint32_t fill = 0;
    for (uint32_t i = 0; loose && i < loose->used; i++) {
        word |= loose->words[i] << fill;
        if (fill + loose->fills[i] >= WORD_BITS) {
            append_word(packed, word, WORD_BITS);
            word = fill ? loose->words[i] >> (WORD_BITS - fill) : 0;
        }
        fill = (fill + loose->fills[i]) % WORD_BITS;
    }
    if (fill)
        append_word(packed, word, fill);
    older_free(loose);
    return packed;
}

struct bit_stack bit_stack_of(uint32_t count, uint32_t bit)
{
    uint64_t word = bit ? UINT64_MAX : 0;
    struct bit_stack stack = {word & bits_below(count % WORD_BITS), count % WORD_BITS, count,
                              count >= WORD_BITS ? older_create(count) : NULL};
    for (; count >= WORD_BITS; count -= WORD_BITS)
        append_word(stack.older, word, WORD_BITS);
    return stack;
}

void bit_stack_free(struct bit_stack *stack)
{
    older_free(stack->older);
}

static inline void put_in_front(struct bit_stack *stack, uint32_t bit)
{
    if (UNLIKELY(stack->front_count == WORD_BITS)) {
        if (!stack->older || stack->older->used == stack->older->capacity)
            stack->older = repack(stack->older, stack->count);
        append_word(stack->older, stack->front, WORD_BITS);
        stack->front = stack->front_count = 0;
    }
    stack->front |= (uint64_t)bit << stack->front_count++;
}

void bit_stack_push(struct bit_stack *stack, uint32_t bit)
{
    put_in_front(stack, bit);
    stack->count++;
}

/* The descent has no branch: which way it goes cannot be predicted. */
uint32_t bit_stack_raise_older(struct bit_stack *stack, uint32_t depth, uint32_t bit)
{
    struct older_bits *older = stack->older;
    uint32_t place = stack->count - 1 - depth, word = 0;
    tally entry = TALLY(1U, bit), behind = 0;
    for (uint32_t step = older->capacity / 2; step; step /= 2) {
        tally node = older->tree[word + step];
        uint64_t passes = 0 - (uint64_t)((uint32_t)(behind + node) <= place);
        older->tree[word + step] = node - (entry & ~passes);
        behind += node & passes;
        word += step & (uint32_t)passes;
    }
    older->tree[older->capacity] -= entry;
    place -= (uint32_t)behind;
    uint64_t low = older->words[word] & bits_below(place);
    older->words[word] = low | older->words[word] >> place >> 1 << place;
    older->fills[word]--;
    uint32_t ones = (uint32_t)((older->tree[older->capacity] - behind) >> 32) - bits_count(low) +
                    bits_count(stack->front);
    put_in_front(stack, bit);
    return ones;
}

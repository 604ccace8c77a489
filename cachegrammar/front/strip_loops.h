/* The strip filter's loops: several short passes over a batch.
 *
 * No pass both looks a set up and packs what it keeps. Some hosts hold back a load from a set until
 * they know where all earlier stores go, and each touch would then wait for the one before. */
#ifndef CACHEGRAMMAR_FRONT_STRIP_LOOPS_H
#define CACHEGRAMMAR_FRONT_STRIP_LOOPS_H

#include "front/kernel.h"
#include "front/row.h"

/* Takes any one access. Returns the new count. */
ALWAYS_INLINE size_t cut_access(struct strip *strip, const struct accesses *accesses, size_t origin,
                                struct touches *touches, size_t count)
{
    const uint64_t address = accesses->address[origin], op = accesses->op[origin];
    const uint64_t last = last_byte(address, op_bytes(op, strip->helper_bytes)) >> strip->line_bits;
    for (uint64_t block = address >> strip->line_bits; block <= last; block++) {
        touches->label[count] = labels_use(&strip->labels, block);
        touches->origin[count++] = origin_marked(origin, op);
    }
    return count;
}

/* Puts each word beside its successor, which is `step` more, and keeps the chosen of the 32. */
ALWAYS_INLINE void add_second_lines(uint32_t *words, uint32_t step, uint32_t chosen)
{
    _Alignas(HOST_ALIGNMENT) uint32_t pairs[2 * ROW_GROUP];
    for (size_t i = 0; i < ROW_GROUP; i++) {
        pairs[2 * i] = words[i];
        pairs[2 * i + 1] = words[i] + step;
    }
    words += rows_keep(words, pairs, chosen & UINT16_MAX);
    rows_keep(words, pairs + ROW_GROUP, chosen >> ROW_GROUP);
}

/* Bit 2i is set, and bit 2i + 1 is bit i of `seconds`. */
ALWAYS_INLINE uint32_t firsts_and(uint32_t seconds)
{
    seconds = (seconds | seconds << 8) & 0x00ff00ff;
    seconds = (seconds | seconds << 4) & 0x0f0f0f0f;
    seconds = (seconds | seconds << 2) & 0x33333333;
    seconds = (seconds | seconds << 1) & 0x55555555;
    return seconds << 1 | 0x55555555;
}

/* Cuts accesses from `next` on into touches. Returns where to go on if `touches` fills up. */
static size_t cut_accesses(struct strip *strip, const struct accesses *accesses, size_t next,
                           struct touches *touches)
{
    const size_t end = accesses->count;
    const uint32_t line_bits = strip->line_bits;
    size_t count = 0;
    touches->flagged = false;
    while (next < end && LIKELY(count < BATCH_CAPACITY - 2 * ROW_GROUP)) {
        uint32_t *const labels = &touches->label[count], *const origins = &touches->origin[count];
        struct label_masks masks =
            rows_label(&strip->labels, line_bits, accesses, next, labels, origins);
        size_t taken = ROW_GROUP;
        if (UNLIKELY(masks.unlabelled || end - next < ROW_GROUP)) {
            taken = smaller((uint32_t)__builtin_ctz(masks.unlabelled | 1U << ROW_GROUP),
                            (uint32_t)(end - next));
            masks.crossing &= (1U << taken) - 1;
        }
        if (masks.crossing) {
            add_second_lines(labels, 1, firsts_and(masks.crossing));
            add_second_lines(origins, 0, firsts_and(masks.crossing));
            count += (size_t)__builtin_popcount(masks.crossing);
            touches->flagged = true;
        }
        next += taken;
        count += taken;
        if (UNLIKELY(taken < ROW_GROUP) && next < end) {
            count = cut_access(strip, accesses, next++, touches, count);
            touches->flagged = true;
        }
    }
    touches->count = count;
    return next;
}

enum sieve {
    SIEVE_REPEATS, /* keeps the touches that change their set's most recent block */
    SIEVE_READS,   /* and writes too */
    SIEVE_AROUND,  /* likewise, but a write may not make its block the most recent */
    SIEVE_REWRITES /* after SIEVE_READS: drops a write that follows another of its block */
};

ALWAYS_INLINE uint32_t all_if_write(uint32_t origin)
{
    return 0 - (origin / TAG_DIRTIES & 1);
}

/* Leaves in `verdict` what each touch found in its set. */
ALWAYS_INLINE void look_up_sets(uint32_t *by_set, uint32_t set_mask, struct touches *touches,
                                enum sieve sieve)
{
    const size_t count = touches->count;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const uint32_t label = touches->label[i], writes = all_if_write(touches->origin[i]);
        const uint32_t before = by_set[label & set_mask];
        touches->verdict[i] = before;
        if (sieve == SIEVE_AROUND)
            by_set[label & set_mask] = choose(before == label, label, label & ~writes);
        else
            by_set[label & set_mask] = sieve == SIEVE_REWRITES ? label & writes : label;
    }
}

/* With one set, each touch finds what the one before it left. */
ALWAYS_INLINE void look_up_only_set(uint32_t *only, struct touches *touches, enum sieve sieve)
{
    touches->verdict[0] = *only;
    for (size_t first = 0; first < touches->count; first += ROW_GROUP)
        for (size_t i = 0; i < ROW_GROUP; i++)
            touches->verdict[first + i + 1] =
                touches->label[first + i] &
                (sieve == SIEVE_REWRITES ? all_if_write(touches->origin[first + i]) : UINT32_MAX);
    *only = touches->verdict[touches->count];
}

ALWAYS_INLINE void sift(uint32_t *by_set, uint32_t set_mask, struct touches *touches,
                        enum sieve sieve)
{
    const size_t count = touches->count;
    if (!set_mask && sieve != SIEVE_AROUND)
        look_up_only_set(by_set, touches, sieve);
#ifdef ROWS_HOLD_SETS
    else if (set_mask < ROWS_HOLD_SETS && sieve != SIEVE_AROUND)
        rows_look_up_sets(by_set, set_mask, touches, sieve == SIEVE_REWRITES);
#endif
    else
        look_up_sets(by_set, set_mask, touches, sieve);
    size_t kept = 0;
    for (size_t first = 0; first < count; first += ROW_GROUP) {
        uint32_t dropped =
            rows_equal(rows_load(&touches->label[first]), rows_load(&touches->verdict[first]));
        if (sieve == SIEVE_READS || sieve == SIEVE_AROUND)
            dropped &= rows_agree(rows_load(&touches->origin[first]), 0, TAG_DIRTIES);
        const uint32_t chosen = ~dropped & group_span(count - first);
        rows_keep(&touches->label[kept], &touches->label[first], chosen);
        kept += rows_keep(&touches->origin[kept], &touches->origin[first], chosen);
    }
    touches->count = kept;
}

ALWAYS_INLINE void add_tags(const struct accesses *accesses, struct touches *touches,
                            bool may_continue)
{
    const size_t count = touches->count;
    touches->origin[count] = UINT32_MAX;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const uint32_t marked = touches->origin[i], origin = marked >> TAG_KIND_BITS;
        uint32_t tag = (uint32_t)accesses->op[origin];
        if (may_continue)
            tag |= marked == touches->origin[i + 1] ? TAG_CONTINUES : 0;
        uint64_t touch = (uint64_t)tag << 32 | touches->label[i];
        __builtin_memcpy(&touches->at[i], &touch, sizeof touch);
        touches->origin[i] = origin;
    }
}

/* Leaves the labels and marked origins of the touches that are kept. */
static size_t cut_and_sift(struct strip *strip, const struct accesses *accesses, size_t first,
                           struct touches *touches)
{
    const size_t next = cut_accesses(strip, accesses, first, touches);
    if (strip->spared == SPARE_REPEATS) {
        sift(strip->recent, strip->set_mask, touches, SIEVE_REPEATS);
    } else if (strip->spared == SPARE_READS) {
        sift(strip->recent, strip->set_mask, touches, SIEVE_AROUND);
    } else if (strip->spared == SPARE_REWRITES) {
        sift(strip->recent, strip->set_mask, touches, SIEVE_READS);
        sift(strip->written, strip->set_mask, touches, SIEVE_REWRITES);
    }
    return next;
}

static size_t strip_accesses(struct strip *strip, const struct accesses *accesses, size_t first,
                             struct touches *touches)
{
    const size_t next = cut_and_sift(strip, accesses, first, touches);
    if (touches->flagged)
        add_tags(accesses, touches, true);
    else
        add_tags(accesses, touches, false);
    return next;
}

/* Keeps the origin of each access's last touch. */
static void pick_accesses(struct strip *strip, const struct accesses *accesses,
                          struct touches *touches, struct picks *kept)
{
    size_t picked = 0;
    for (size_t next = 0; next < accesses->count;) {
        next = cut_and_sift(strip, accesses, next, touches);
        const size_t count = touches->count;
        touches->origin[count] = UINT32_MAX;
        for (size_t first = 0; first < count; first += ROW_GROUP) {
            _Alignas(HOST_ALIGNMENT) uint32_t origins[ROW_GROUP], following[ROW_GROUP];
            for (size_t i = 0; i < ROW_GROUP; i++) {
                origins[i] = touches->origin[first + i] >> TAG_KIND_BITS;
                following[i] = touches->origin[first + i + 1] >> TAG_KIND_BITS;
            }
            const uint32_t repeated = rows_equal(rows_load(origins), rows_load(following));
            picked +=
                rows_keep(&kept->origin[picked], origins, ~repeated & group_span(count - first));
        }
    }
    kept->count = picked;
}

#endif

/* Whole rows, from the operations on groups. Where `depth` is the constant ROW_GROUP, the loops
 * vanish. A span is a mask of a row's first so many entries; bits beyond the row do not matter. */
#ifndef CACHEGRAMMAR_FRONT_ROW_H
#define CACHEGRAMMAR_FRONT_ROW_H

#include "front/touch.h"

ALWAYS_INLINE uint64_t row_agree(const uint32_t *row, uint32_t depth, uint32_t label, uint32_t bits)
{
    uint64_t mask = 0;
    for (uint32_t first = 0; first < depth; first += ROW_GROUP)
        mask |= (uint64_t)rows_agree(rows_load(row + first), label, bits) << first;
    return mask;
}

ALWAYS_INLINE uint64_t row_find(const uint32_t *row, uint32_t depth, uint32_t label)
{
    uint64_t mask = 0;
    for (uint32_t first = 0; first < depth; first += ROW_GROUP)
        mask |= (uint64_t)rows_find(rows_load(row + first), label) << first;
    return mask;
}

/* These two span the whole row if nothing was found. */
ALWAYS_INLINE uint64_t span_before_only(uint64_t found)
{
    return found - 1;
}

ALWAYS_INLINE uint64_t span_through_first(uint64_t found)
{
    return found ^ (found - 1);
}

/* How many entries there are up to the last that was found; 0 if none was. */
ALWAYS_INLINE uint32_t length_through_last(uint64_t found, uint32_t depth)
{
    if (depth == ROW_GROUP)
        return 31 ^ (uint32_t)__builtin_clz(2 * (uint32_t)found + 1);
    return found ? 64 - (uint32_t)__builtin_clzll(found) : 0;
}

ALWAYS_INLINE uint64_t span_of_length(uint32_t length, uint32_t depth)
{
    if (depth == ROW_GROUP)
        return (1U << length) - 1;
    return length ? UINT64_MAX >> (64 - length) : 0;
}

ALWAYS_INLINE rows_levels row_count(const uint32_t *row, uint32_t depth, uint32_t label,
                                    uint32_t tree_bits, uint64_t span)
{
    rows_levels sum = rows_count(rows_load(row), label, tree_bits, (uint16_t)span);
    for (uint32_t first = ROW_GROUP; first < depth && span >> first; first += ROW_GROUP)
        sum = rows_levels_add(
            sum, rows_count(rows_load(row + first), label, tree_bits, (uint16_t)(span >> first)));
    return sum;
}

ALWAYS_INLINE void row_push(uint32_t *row, uint32_t depth, uint64_t span, uint32_t front)
{
    for (; depth > ROW_GROUP && span >> ROW_GROUP; depth -= ROW_GROUP, span >>= ROW_GROUP) {
        uint32_t last = row[ROW_GROUP - 1];
        rows_push(row, rows_load(row), UINT16_MAX, front);
        front = last;
        row += ROW_GROUP;
    }
    rows_push(row, rows_load(row), (uint16_t)span, front);
}

/* Moves the label to the front. Returns as row_find, and counts the entries that it passed. */
ALWAYS_INLINE uint64_t row_touch(uint32_t *row, uint32_t depth, uint32_t label, uint32_t tree_bits,
                                 rows_levels *passed)
{
#ifdef ROWS_TOUCH
    if (depth == ROW_GROUP)
        return rows_touch(row, label, tree_bits, passed);
#endif
    const uint64_t found = row_find(row, depth, label);
    *passed = row_count(row, depth, label, tree_bits, span_before_only(found));
    row_push(row, depth, span_through_first(found), label);
    return found;
}

/* Non-zero if `found` is. */
ALWAYS_INLINE uint32_t found_any(uint64_t found)
{
    return (uint32_t)found | (uint32_t)(found >> 32);
}

/* Of the next group, where so many words are left. */
ALWAYS_INLINE uint32_t group_span(size_t left)
{
    return UNLIKELY(left < ROW_GROUP) ? (1U << left) - 1 : UINT16_MAX;
}

/* Copies the words whose verdict is 0, and returns how many. `to` may be `from`. All three arrays
 * need room for whole groups, and `verdicts` must be aligned to one. */
ALWAYS_INLINE size_t keep_where_zero(uint32_t *to, const uint32_t *from, const uint32_t *verdicts,
                                     size_t count)
{
    size_t kept = 0;
    for (size_t first = 0; first < count; first += ROW_GROUP) {
        const uint32_t zeros = rows_agree(rows_load(verdicts + first), 0, UINT32_MAX);
        kept += rows_keep(to + kept, from + first, zeros & group_span(count - first));
    }
    return kept;
}

#endif

#include "base/range_map.h"

#include <criterion/criterion.h>

enum {
    ADDRESSES = 12000
};

static uint32_t plain[ADDRESSES];

static void check_loss(void *context, struct range_piece part)
{
    for (uint64_t address = part.first; address <= part.first + part.span; address++)
        cr_assert_eq(part.value, plain[address]);
    *(uint64_t *)context += part.span + 1;
}

static uint32_t draw(uint64_t *state, uint32_t bound)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(*state >> 33) % bound;
}

Test(range_map, it_equals_an_array_and_shrinks_again)
{
    struct range_map map;
    range_map_init(&map);
    uint64_t state = 1;
    for (int step = 0; step < 12000; step++) {
        struct range_piece piece = {.span = draw(&state, step % 2000 ? 6 : 4000)};
        piece.first = draw(&state, ADDRESSES - (uint32_t)piece.span);
        piece.value = draw(&state, 4);
        uint64_t lost = 0;
        range_map_set(&map, piece, check_loss, &lost);
        cr_assert_eq(lost, piece.span + 1);
        for (uint64_t i = 0; i <= piece.span; i++)
            plain[piece.first + i] = piece.value;
        for (uint64_t address = 0; address < ADDRESSES && step % 400 == 399; address++)
            if (range_map_at(&map, address).value != plain[address])
                cr_assert_fail("step %d, address %u", step, (unsigned)address);
    }
    cr_assert_geq(map.height, 2);
    range_map_set(&map, (struct range_piece){.span = ADDRESSES}, NULL, NULL);
    cr_assert_eq(map.pieces.count - map.spare.count, 1);
    range_map_free(&map);
}

Test(range_map, the_last_address_can_be_set)
{
    struct range_map map;
    range_map_init(&map);
    range_map_set(&map, (struct range_piece){UINT64_MAX - 1, 1, 7}, NULL, NULL);
    cr_assert_eq(range_map_at(&map, UINT64_MAX).value, 7);
    cr_assert_eq(range_map_at(&map, UINT64_MAX - 2).value, 0);
    range_map_free(&map);
}

#include "base/checksum.h"
#include "fuzz/profile_probe.h"
#include "profile/format.h"
#include "profile/reader.h"
#include "profile/writer.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

struct bytes {
    char *at;
    size_t count;
};

static const struct grid grids[] = {
    {STREAM_D, 32, 96, 1, 3, 1},
    {STREAM_I, 64, 16, 3, 1, 2},
    {STREAM_D, 64, 1, GRID_MAX_SET_COUNTS, 1, GRID_MAX_WAY_COUNTS},
};

static struct curve_point points[] = {{1, {300, 2, 1}}, {200, {3, 2, 0}}};

static uint64_t next_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 24;
}

/* Runs of small and of large values, or a jump in every cell. */
static void make_cells(uint64_t seed, uint64_t *cells, uint32_t count)
{
    uint64_t run = 1 + next_random(&seed) % 40;
    for (uint32_t cell = 0; cell < count; cell++) {
        uint64_t value = next_random(&seed) << 10;
        bool repeats = cell && next_random(&seed) % run;
        cells[cell] = repeats ? cells[cell - 1] : value >> next_random(&seed) % 64;
    }
}

static bool to_stream(void *context, const void *bytes, size_t count)
{
    return fwrite(bytes, 1, count, context) == count;
}

/* Site n has one table, made from the seed n. */
static bool write_sites(profile_sink *sink, void *context, uint32_t sites, uint32_t grid_count)
{
    struct catalog *catalog = catalog_create();
    uint32_t name = catalog_add_name(catalog, "main");
    uint32_t location = catalog_add_location(catalog, (struct location){0, name, name, .line = 12});
    uint32_t path = catalog_add_path(catalog, (struct path){name, 0, location, location, true});
    location = catalog_add_location(catalog, (struct location){name, 0, 0, 64, location});
    struct profile_writer *writer = profile_writer_begin(PROFILE_CALLS, sink, context);
    profile_writer_property(writer, "command", "./app");
    profile_writer_property(writer, "call-graph", "yes");
    const struct geometry reference[STREAM_COUNT] = {[STREAM_D] = {96 * 3 * 32, 3, 32}};
    profile_writer_layout(writer, grids, grid_count, reference, catalog);
    profile_writer_program(writer, name);
    for (uint32_t site = 0; site < sites; site++) {
        uint64_t cells[GRID_MAX_CELLS];
        make_cells(site, cells, grid_cells(&grids[site % grid_count]));
        profile_writer_site(writer, (struct site){location, path, .thread = site});
        profile_writer_counts(writer, site % grid_count, site % COUNTER_MISS_MARGIN, cells);
    }
    profile_writer_margins(writer, 0, COUNTER_MISS_MARGIN, &(uint64_t){7});
    for (uint32_t grid = 0; grid < grid_count; grid++)
        profile_writer_curve(
            writer, &(struct curve){grids[grid].stream, grids[grid].line_bytes, {points, 2, 2}});
    profile_writer_calls(writer, (uint64_t[]){0, 5}, 2);
    catalog_destroy(catalog);
    return profile_writer_end(writer);
}

static struct bytes sample(uint32_t sites, uint32_t grid_count)
{
    struct bytes bytes = {0};
    FILE *stream = open_memstream(&bytes.at, &bytes.count);
    cr_assert(write_sites(to_stream, stream, sites, grid_count));
    fclose(stream);
    return bytes;
}

Test(profile, reads_back_every_cell_and_total)
{
    enum {
        SITES = 900
    };
    static uint64_t totals[3][COUNTER_COUNT][GRID_MAX_CELLS];
    struct bytes bytes = sample(SITES, 3);
    struct profile profile;
    cr_assert_eq(profile_parse(&profile, bytes.at, bytes.count).fault, PROFILE_WHOLE);
    cr_assert_str_eq(profile_property(&profile, "command"), "./app");
    cr_assert_eq(profile.grids.at[0].totals[COUNTER_MISS_MARGIN][0], 7);
    const struct curve *curve = profile_curve(&profile, STREAM_I, 64);
    cr_assert(curve->points.count == 2 && curve->points.at[1].lines == 200);
    cr_assert_arr_eq(curve->points.at[1].counts, points[1].counts, sizeof points[1].counts);

    size_t listed = 0;
    size_t wrong = 0;
    for (uint32_t site = 0; site < SITES; site++) {
        static const uint64_t zeros[GRID_MAX_CELLS];
        uint64_t cells[GRID_MAX_CELLS];
        uint32_t count = grid_cells(&grids[site % 3]);
        make_cells(site, cells, count);
        if (!memcmp(cells, zeros, count * sizeof *cells))
            continue;
        struct profile_table table = {0};
        cr_assert_eq(profile.sites.at[listed].site.thread, site);
        cr_assert(profile_next_table(&profile.sites.at[listed++], &table));
        for (uint32_t cell = 0; cell < count; cell++) {
            wrong += profile_table_cell(&table, cell) != cells[cell];
            totals[site % 3][site % COUNTER_MISS_MARGIN][cell] += cells[cell];
        }
    }
    cr_assert_eq(wrong, 0);
    cr_assert_eq(listed, profile.sites.count);
    for (int grid = 0; grid < 3; grid++)
        for (int counter = 0; counter < COUNTER_MISS_MARGIN; counter++)
            cr_assert_arr_eq(profile.grids.at[grid].totals[counter], totals[grid][counter],
                             grid_cells(&grids[grid]) * sizeof(uint64_t));
    profile_free(&profile);
    free(bytes.at);
}

Test(profile, knows_every_cut)
{
    struct bytes bytes = sample(10, 2);
    for (size_t count = 0; count < bytes.count; count++)
        cr_assert_eq(profile_probe(bytes.at, count, false), PROFILE_CUT, "at %zu", count);
    free(bytes.at);
}

Test(profile, notices_every_flipped_bit)
{
    struct bytes bytes = sample(10, 2);
    uint8_t *at = (uint8_t *)bytes.at;
    for (size_t bit = 0; bit < 8 * bytes.count; bit++) {
        at[bit / 8] ^= 1U << bit % 8;
        cr_assert_neq(profile_probe(at, bytes.count, false), PROFILE_WHOLE, "bit %zu", bit);
        at[bit / 8] ^= 1U << bit % 8;
    }
    free(bytes.at);
}

Test(profile, survives_damage_under_a_valid_checksum)
{
    struct bytes bytes = sample(10, 2);
    uint8_t *copy = malloc(bytes.count);
    size_t verdicts[PROFILE_DAMAGED + 1] = {0};
    for (uint64_t round = 0, state = 1; round < 10000; round++) {
        memcpy(copy, bytes.at, bytes.count);
        for (uint64_t edit = 0; edit <= round % 3; edit++) {
            size_t place = next_random(&state) % bytes.count;
            copy[place] = (uint8_t)(next_random(&state) % (round % 2 ? 4 : 256));
        }
        verdicts[profile_probe(copy, bytes.count, true)]++;
    }
    cr_assert_gt(verdicts[PROFILE_WHOLE], 500);
    cr_assert_gt(verdicts[PROFILE_DAMAGED], 500);
    free(copy);
    free(bytes.at);
}

static bool to_full_disk(void *context, const void *bytes, size_t count)
{
    (void)bytes;
    (void)count;
    return ++*(int *)context < 2;
}

Test(profile, stops_writing_once_the_sink_fails)
{
    int calls = 0;
    cr_assert_not(write_sites(to_full_disk, &calls, 900, 3));
    cr_assert_eq(calls, 2);
}

Test(profile, has_zlibs_checksum)
{
    struct bytes bytes = sample(10, 3);
    struct checksum checksum;
    checksum_begin(&checksum);
    for (size_t done = 0, piece = 0; done + piece <= bytes.count; done += piece++) {
        checksum_add(&checksum, bytes.at + done, piece);
        cr_assert_eq(checksum.value, crc32_z(0, (const uint8_t *)bytes.at, done + piece));
    }
    free(bytes.at);
}

Test(catalog, stores_each_entry_once_and_never_moves_a_name)
{
    struct catalog *catalog = catalog_create();
    const char *unknown = catalog_name(catalog, 0);
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t i = 1; i < 3000; i++) {
            char *name = NULL;
            cr_assert_gt(asprintf(&name, "%*u", i == 7 ? 100000 : 50, i), 0);
            cr_assert(
                catalog_add_name(catalog, name) == i && !strcmp(catalog_name(catalog, i), name) &&
                catalog_add_location(catalog, (struct location){0, 0, i / 2, .line = i % 2}) == i &&
                catalog_add_path(catalog, (struct path){.outer = i - 1}) == i);
            free(name);
        }
    cr_assert_eq(catalog_add_name(catalog, "???"), 0);
    cr_assert_eq(catalog_add_location(catalog, (struct location){0}), 0);
    cr_assert_eq(catalog_name(catalog, 0), unknown);
    catalog_destroy(catalog);
}

#include "engine/backends.h"

#include "base/numbers.h"
#include "hierarchy/parts.h"
#include "hierarchy/watch_backend.h"
#include "kernels/choice.h"
#include "setup/variants.h"
#include "stacks/curve_backend.h"
#include "stacks/grid_backend.h"
#include "stacks/reference_backend.h"

enum {
    MEBIBYTE = 1 << 20
};

/* The most that the caches' state takes, for one thread if caches are private. */
static uint64_t sweep_bytes(const struct sweep *sweep)
{
    struct grid grids[SWEEP_MAX_GRIDS];
    uint32_t count = sweep_grids(sweep, grids);
    uint64_t bytes = reference_memory_bytes(sweep->reference[STREAM_I]) +
                     reference_memory_bytes(sweep->reference[STREAM_D]);
    /* Each grid has a second forest, in which summaries are drafted. */
    for (uint32_t i = 0; i < count; i++)
        bytes += 2 * caches_memory_bytes(&grids[i]) + grids[i].first_sets * sizeof(uint64_t);
    return bytes;
}

/* One hierarchy alone is mapped lazily, and may be far larger than the part that is used. */
static uint64_t hierarchy_bytes(const struct setup *setup)
{
    struct grid grids[SWEEP_MAX_GRIDS];
    return variants_are_asked(&setup->model) || setup->model.seeds
               ? parts_bytes(
                     (struct parts){&setup->model, grids, .grid_count = setup_grids(setup, grids)})
               : 0;
}

bool backends_check(const struct setup *setup, uint64_t available_bytes, struct message *why)
{
    if (!kernel_choose(setup->tuning.rows))
        return SAY(why, "this machine cannot run the row operations that --rows names; "
                        "for example --rows=auto");
    uint64_t needed = setup->is_hierarchy
                          ? hierarchy_bytes(setup)
                          : sweep_bytes(&setup->sweep) + setup->tuning.grammar_bytes;
    return needed <= available_bytes ||
           SAY(why, "this sweep can take ", number_text((needed + MEBIBYTE - 1) / MEBIBYTE).text,
               " MiB of memory, and ", number_text(available_bytes / MEBIBYTE).text,
               " MiB are available. Ask for fewer ",
               setup->is_hierarchy
                   ? "sizes, ways or seeds; for example --sizes=4K..64K"
                   : "sets, ways or line sizes, or for less --grammar-memory; for example "
                     "--sets=16..4096 --max-ways=8");
}

static const struct backend *add(struct backends *backends, struct backend *backend)
{
    return backends->all[backends->count++] = backend;
}

static void assign(struct backends *backends, uint32_t grid, enum counter first, enum counter last,
                   const struct backend *backend)
{
    for (enum counter counter = first; counter <= last; counter++)
        backends->counting[grid][counter] = backend;
}

void backends_assign_in_order(struct backends *backends)
{
    for (uint32_t i = 0; i < backends->count; i++)
        assign(backends, i, COUNTER_FETCH_MISSES, COUNTER_WRITEBACKS, backends->all[i]);
}

static void add_hierarchy(struct backends *backends, const struct setup *setup, draw_loop *draw,
                          const struct grid *grids, uint32_t count)
{
    const struct model *model = &setup->model;
    const struct parts parts = {model, grids, count,
                                setup->tuning.spread == CHOICE_AUTO
                                    ? setup->tuning.has_spreading_cores
                                    : setup->tuning.spread == CHOICE_ALWAYS,
                                draw};
    for (uint32_t part = 0; part <= PART_WHOLE; part++) {
        struct backend *own = parts_create(parts, part);
        struct backend *seeded = parts_create_seeded(parts, part);
        if (own)
            add(backends, own);
        if (seeded)
            add(backends, seeded);
        for (uint32_t i = 0; i < count; i++) {
            const enum stream stream = grids[i].stream;
            if (parts_counting(parts, i) != part)
                continue;
            assign(backends, i,
                   stream_is_first_level(stream) ? COUNTER_FETCH_MISSES : COUNTER_FETCHES,
                   COUNTER_BYTES_OUT, own);
            if (model->caches[stream].prefetch)
                assign(backends, i, COUNTER_PREFETCHES, COUNTER_PREFETCHES_USED, own);
            backends->seeded[i] = seeded;
        }
    }
}

static void add_physical(struct backends *backends, const struct sweep *sweep,
                         const struct grid *grids, uint32_t count)
{
    for (enum stream stream = STREAM_I; stream <= STREAM_D; stream++)
        add(backends, reference_backend_create(stream, sweep->reference[stream]));
    for (uint32_t i = 0; i < count; i++) {
        const struct backend *backend =
            add(backends, &grid_backend_create(&grids[i], NULL)->backend);
        assign(backends, i, COUNTER_FETCH_MISSES, COUNTER_WRITEBACKS, backend);
        backends->counting[i][COUNTER_PSEUDONYMS] = backend;
    }
}

/* The smallest caches get most accesses, and the others few. So they are apart, each behind a strip
 * of its own. Returns the back end that has the counts. */
static const struct backend *add_sweep(struct backends *backends, const struct grid *grid,
                                       struct sweep_settings settings)
{
    struct grid small = *grid, large = *grid;
    while (small.set_counts > 1 && !grid_is_grove(&small))
        small.set_counts--;
    large.first_sets <<= small.set_counts;
    large.set_counts -= small.set_counts;
    if (!grid_is_grove(&small) || !large.set_counts)
        return add(backends, sweep_backend_create(grid, &settings, NULL));
    settings.tuning.grammar_bytes /= 2;
    const struct backend *larger = add(backends, sweep_backend_create(&large, &settings, NULL));
    return add(backends, sweep_backend_create(&small, &settings, larger));
}

static void add_curves(struct backends *backends, lru_stack_loop *loop, const struct grid *grids,
                       uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = grid_first_alike(grids, i);
        const struct backend *curve = backends->counting[first][COUNTER_CAPACITY];
        if (!curve)
            curve = backends->curves[backends->curve_count++] =
                add(backends, curve_backend_create(loop, grids, count, i));
        assign(backends, i, COUNTER_COMPULSORY, COUNTER_CAPACITY, curve);
    }
}

static void add_watch(struct backends *backends, const struct setup *setup,
                      const struct grid *grids, uint32_t count)
{
    backends->watch = add(backends, watch_backend_create(setup));
    const enum stream stream = backends->watch->intakes->grid.stream;
    for (uint32_t i = 0; i < count; i++)
        if (grid_find(&grids[i], stream, setup_reference(setup, stream)) != GRID_NO_CELL)
            assign(backends, i, COUNTER_FETCHED_BYTES, COUNTER_USED_BYTES, backends->watch);
}

void backends_create(struct backends *backends, const struct setup *setup, bool timed,
                     struct walk_progress progress)
{
    const struct kernel *kernel = kernel_choose(setup->tuning.rows);
    struct sweep_settings settings = {&kernel->forest, setup->tuning, timed, progress};
    struct grid grids[SWEEP_MAX_GRIDS];
    uint32_t count = setup_grids(setup, grids);
    settings.tuning.grammar_bytes /= count;
    if (setup->is_hierarchy)
        add_hierarchy(backends, setup, kernel->draw, grids, count);
    else if (setup->physical_tags)
        add_physical(backends, &setup->sweep, grids, count);
    else
        for (uint32_t i = 0; i < count; i++) {
            assign(backends, i, COUNTER_FETCH_MISSES, COUNTER_WRITEBACKS,
                   add_sweep(backends, &grids[i], settings));
            backends->sweep_count = backends->count;
        }
    if (setup->causes)
        add_curves(backends, kernel->lru_stack, grids, count);
    if (setup->variables.are_kept && watch_backend_suits(setup))
        add_watch(backends, setup, grids, count);
}

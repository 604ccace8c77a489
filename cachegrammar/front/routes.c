#include "front/routes.h"

enum {
    FOOTPRINT_MIN_SETS = 4, /* with fewer, too few records are passed over */
    HELPER_MIN_BYTES = 16   /* the smallest line that Cachegrind takes */
};

/* Cachegrind cuts a helper's access to the shortest line of its three caches. With physical tags,
 * all addresses of a line must share a set of the strip, so only bits within a page choose it. */
static struct intake complete(struct intake intake, const struct setup *setup)
{
    const struct geometry *reference = setup->sweep.reference;
    uint32_t shortest = smaller(intake.grid.line_bytes, smaller(reference[STREAM_I].line_bytes,
                                                                reference[STREAM_LL].line_bytes));
    if (!intake.helper_bytes)
        intake.helper_bytes = shortest > HELPER_MIN_BYTES ? shortest : HELPER_MIN_BYTES;
    if (setup->physical_tags)
        intake.grid.first_sets =
            smaller(intake.grid.first_sets, MAPPING_PAGE_BYTES / intake.grid.line_bytes);
    if (!setup->tuning.strip) {
        intake.spared = SPARE_NOTHING;
        intake.fold_bytes = 0;
    }
    return intake;
}

/* What a grid's strip drops would hit in each of its caches, so one of those can share its lane. */
static void add_reference(struct routes *routes, const struct setup *setup, enum stream stream)
{
    struct geometry cache = setup->sweep.reference[stream];
    for (struct route *route = routes->at; route < routes->at + routes->count; route++) {
        const struct backend *backend = route->backend;
        if (backend && (backend->form == FORM_LABELS || backend->kind->misses) &&
            grid_find(&backend->intakes->grid, stream, cache) != GRID_NO_CELL) {
            route->reference = cache;
            return;
        }
    }
    struct intake intake = {grid_of_cache(stream, cache), .spared = SPARE_REPEATS};
    routes->at[routes->count++] = (struct route){NULL, {complete(intake, setup)}, 1, cache};
}

static void fold_for(struct folding *folding, const struct intake *intake)
{
    if (intake->grid.stream != STREAM_I && intake->grid.stream != STREAM_U)
        return;
    folding->line_bytes =
        smaller(folding->line_bytes,
                intake->spared == SPARE_NOTHING ? intake->fold_bytes : intake->grid.line_bytes);
    folding->keeps_accessors |= intake->takes_accessors;
    folding->across_data &= intake->grid.stream == STREAM_I || folding->bypass->data;
}

static uint32_t footprint_sets(const struct routes *routes)
{
    uint32_t sets =
        routes->takes[STREAM_U] || bypass_is_used(routes->folding.bypass) ? 0 : UINT32_MAX;
    for (const struct route *route = routes->at; route < routes->at + routes->count; route++) {
        const struct grid *grid = &route->intakes->grid;
        const bool suits = route->intakes->spared != SPARE_NOTHING &&
                           grid->line_bytes == routes->folding.line_bytes;
        if (grid->stream == STREAM_I)
            sets = suits ? smaller(sets, grid->first_sets) : 0;
    }
    return sets < FOOTPRINT_MIN_SETS ? 0 : sets;
}

void routes_init(struct routes *routes, const struct setup *setup, struct backend *const *backends,
                 uint32_t count)
{
    *routes = (struct routes){.count = count,
                              .folding = {MAX_LINE_BYTES, true, .bypass = &setup->model.bypass}};
    for (uint32_t i = 0; i < count; i++) {
        struct route *route = &routes->at[i];
        *route = (struct route){backends[i], .intake_count = backends[i]->intake_count};
        for (uint32_t intake = 0; intake < route->intake_count; intake++)
            route->intakes[intake] = complete(backends[i]->intakes[intake], setup);
        routes->takes[route->intakes->grid.stream] |= route->intake_count == 1;
    }
    for (enum stream stream = STREAM_I; routes->takes[STREAM_LL] && stream <= STREAM_D; stream++)
        add_reference(routes, setup, stream);
    for (const struct route *route = routes->at; route < routes->at + routes->count; route++) {
        fold_for(&routes->folding, route->intakes);
        if (route->reference.bytes && route->intakes->grid.stream == STREAM_D)
            routes->ll_helper_bytes = route->intakes->helper_bytes;
    }
    if (setup->variables.moves_code)
        routes->folding.line_bytes = 0;
    routes->folding.footprint_sets = variables_sort_fetches(setup) ? 0 : footprint_sets(routes);
    routes->sees_every_record = setup->variables.are_kept;
}

#include "profile/engine_profile.h"

#include "base/numbers.h"
#include "base/patterns.h"
#include "setup/presets.h"

static bool has_prefetches(const struct setup *setup)
{
    return model_has_prefetch(&setup->model, PREFETCH_MISS, PREFETCH_STRIDE);
}

static enum profile_version version_of(const struct engine *engine)
{
    const struct setup *setup = engine_setup(engine);
    if (engine_bypassed(engine).of[COUNTER_FETCHES])
        return PROFILE_BYPASS;
    if (setup->has_call_graph)
        return PROFILE_CALLS;
    if (setup->variables.are_kept)
        return PROFILE_VARIABLES;
    if (model_has(&setup->model, STREAM_L2) || has_prefetches(setup) || setup->model.seeds ||
        engine_losses(engine)->list.count)
        return PROFILE_CHIPS;
    return setup->causes || setup->physical_tags ? PROFILE_EXTENDED : PROFILE_PLAIN;
}

struct profile_writer *engine_profile_begin(const struct engine *engine, profile_sink *sink,
                                            void *context)
{
    return profile_writer_begin(version_of(engine), sink, context);
}

void engine_profile_layout(struct profile_writer *writer, const struct engine *engine,
                           const struct catalog *catalog)
{
    const struct setup *setup = engine_setup(engine);
    if (setup->physical_tags)
        profile_writer_property(writer, "tags", "physical");
    if (setup->model.preset)
        profile_writer_property(writer, "core", setup->model.preset->name);
    if (has_prefetches(setup))
        profile_writer_property(writer, "prefetch", "yes");
    if (setup->model.seeds)
        profile_writer_property(writer, "seeds", number_text(setup->model.seeds).text);
    if (version_of(engine) > PROFILE_VARIABLES && setup->variables.are_kept)
        profile_writer_property(writer, "variables", "yes");
    if (engine_evictions(engine))
        profile_writer_property(writer, "evictions", "yes");
    struct message model = {""};
    setup_say_model(&model, setup);
    profile_writer_property(writer, "model", model.text);
    profile_writer_property(writer, "threads", setup->private_caches ? "private" : "shared");

    struct geometry reference[STREAM_COUNT];
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        reference[stream] = setup_reference(setup, stream);
    const struct grid *grids;
    uint32_t grid_count = engine_grids(engine, &grids);
    profile_writer_layout(writer, grids, grid_count, reference, catalog);
    for (uint32_t i = 1; setup->variables.are_kept && i < catalog_variable_count(catalog); i++)
        profile_writer_variable(writer, catalog_variable(catalog, i),
                                engine_variable_bytes(engine, i));
}

void engine_profile_counts(struct profile_writer *writer, const struct engine *engine,
                           const struct spreads *spreads)
{
    const enum counter end =
        version_of(engine) >= PROFILE_VARIABLES ? COUNTER_COUNT : COUNTER_LEAST_MISSES;
    const struct grid *grids;
    uint32_t grid_count = engine_grids(engine, &grids);
    uint64_t cells[GRID_MAX_CELLS];
    for (uint32_t site = FIRST_SITE; site < engine_site_limit(engine); site++) {
        profile_writer_site(writer, engine_site(engine, site));
        for (uint32_t grid = 0; grid < grid_count; grid++)
            for (enum counter counter = 0; counter < end; counter++)
                if (engine_counts(engine, site, grid, counter, cells))
                    profile_writer_counts(writer, grid, counter, cells);
    }
    for (uint32_t grid = 0; grid < grid_count; grid++)
        for (enum counter counter = COUNTER_LEAST_MISSES; counter <= COUNTER_GREATEST_MISSES;
             counter++)
            if (spreads || engine_spread(engine, grid, counter, cells))
                profile_writer_margins(writer, grid, counter,
                                       spreads ? spreads->of[grid][counter - COUNTER_LEAST_MISSES]
                                               : cells);
    struct curve curve;
    for (uint32_t i = 0; engine_curve(engine, i, &curve); i++) {
        profile_writer_curve(writer, &curve);
        ARRAY_FREE(curve.points);
    }
    profile_writer_losses(writer, engine_losses(engine));
    if (engine_evictions(engine))
        profile_writer_evictions(writer, engine_evictions(engine));
    const uint64_t *calls;
    const size_t paths = engine_calls(engine, &calls);
    profile_writer_calls(writer, calls, paths);
}

const char *engine_profile_unmatched(const struct setup *setup, const struct catalog *catalog)
{
    FOR_NAMES (pattern, &setup->model.bypass) {
        bool matches = false;
        for (uint32_t i = 1; !matches && i < catalog_variable_count(catalog); i++)
            matches = pattern_matches_variable(
                pattern, catalog_name(catalog, catalog_variable(catalog, i).name));
        if (!matches)
            return pattern;
    }
    return NULL;
}

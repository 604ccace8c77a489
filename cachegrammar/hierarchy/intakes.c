#include "hierarchy/intakes.h"

enum {
    MOST_STRIP_SETS = 1024
};

/* A prefetch, or a lower level's eviction, can displace the most recent line of a set, and OPT
 * with bypass may not have kept it. */
static bool keeps_most_recent(const struct model *model, enum stream stream, uint32_t sets)
{
    const struct cache_model *cache = &model->caches[stream];
    return cache->policy != POLICY_OPT_BYPASS && !model_is_included(model, stream) &&
           (!cache->prefetch || (stream == STREAM_I && sets > 1));
}

static enum spared spared_by(const struct cache_model *cache, enum stream stream)
{
    if (stream == STREAM_I)
        return SPARE_REPEATS;
    return cache->write_through || cache->write_around ? SPARE_READS : SPARE_REWRITES;
}

/* The strip's sets are a power of two that divides the cache's. Under prefetching it has one, and
 * drops only a fetch from the line of the fetch before: the next line lies in another set.
 *
 * The strip knows neither sub-blocks nor which fetch a stride belongs to. Folding can keep both. */
struct intake intake_of_cache(const struct model *model, enum stream stream, struct geometry cache)
{
    const struct cache_model *own = &model->caches[stream];
    const uint32_t sets = (uint32_t)geometry_sets(cache);
    const uint32_t strip_sets = own->prefetch ? 1 : smaller(sets & -sets, MOST_STRIP_SETS);
    struct intake intake = {{stream, cache.line_bytes, strip_sets, 1, 1, 1},
                            SPARE_NOTHING,
                            .helper_bytes = model_shortest_line(model)};
    intake.takes_accessors = model_has_prefetch(model, PREFETCH_STRIDE, PREFETCH_STRIDE);
    intake.takes_leads = stream != STREAM_D && own->sub_block_bytes; /* they are filled again */
    if (!keeps_most_recent(model, stream, sets))
        return intake;
    intake.fold_bytes = own->sub_block_bytes ? own->sub_block_bytes : cache.line_bytes;
    if (!intake.takes_accessors && !own->sub_block_bytes)
        intake.spared = spared_by(own, stream);
    return intake;
}

void intake_widen(struct intake *intake, struct intake other)
{
    intake->grid.first_sets = smaller(intake->grid.first_sets, other.grid.first_sets);
    intake->fold_bytes = smaller(intake->fold_bytes, other.fold_bytes);
    intake->spared = other.spared < intake->spared ? other.spared : intake->spared;
}

#include "hierarchy/watch_backend.h"

#include "base/numbering.h"
#include "front/uses.h"
#include "hierarchy/intakes.h"
#include "hierarchy/tags.h"

struct watched {
    struct tags tags;
    uint32_t *fillers; /* the site that brought each line in */
    uint64_t *used;    /* for each line, a bit for each byte */
    struct numbering numbering;
    ARRAY(uint32_t) evictors; /* of each block that has left: a variable, plus one */
};

struct site_use {
    uint64_t fetched, used;
};

struct watch_backend {
    struct backend backend;
    struct cache_model model;
    uint64_t random_state;
    uint32_t line_words;
    ARRAY(struct watched *) living;
    _Alignas(HOST_ALIGNMENT) ARRAY(struct site_use) by_site;
    struct evictions evictions;
};

static size_t used_bytes(const struct watch_backend *self)
{
    return (size_t)model_lines(&self->model) * self->line_words * sizeof(uint64_t);
}

static void *open_cache(void *context)
{
    struct watch_backend *self = context;
    struct watched *cache = host_alloc(sizeof *cache);
    tags_init(&cache->tags, &self->model, self->random_state);
    cache->fillers = host_alloc(tags_line_count(&cache->tags) * sizeof *cache->fillers);
    cache->used = host_alloc(used_bytes(self));
    numbering_init(&cache->numbering);
    return *ARRAY_PUSH(self->living) = cache;
}

static void close_cache(void *context, void *caches)
{
    struct watch_backend *self = context;
    struct watched *cache = caches;
    ARRAY_REMOVE(self->living, cache);
    host_free(cache->fillers, tags_line_count(&cache->tags) * sizeof *cache->fillers);
    host_free(cache->used, used_bytes(self));
    tags_free(&cache->tags);
    numbering_free(&cache->numbering);
    ARRAY_FREE(cache->evictors);
    host_free(cache, sizeof *cache);
}

static uint32_t *evictor_of(struct watched *cache, uint64_t block)
{
    const uint32_t number = numbering_of(&cache->numbering, block);
    ARRAY_RESERVE(cache->evictors, cache->numbering.count);
    return &cache->evictors.at[number];
}

/* Returns the line, unless the touch goes around the cache. Code has no use that is counted. */
static uint32_t miss(struct watch_backend *self, struct watched *cache, uint64_t block,
                     uint32_t tag, bool is_first_of_access)
{
    const uint32_t site = tag_site(tag), variable = sites_variable(self->backend.sites, site);
    const enum step_kind kind = tag_kind(tag);
    if (site != SITE_UNCOUNTED && is_first_of_access)
        evictions_of(&self->evictions, variable,
                     *evictor_of(cache, block) - 1)[kind == STEP_WRITE]++;
    if (kind == STEP_WRITE && self->model.write_around)
        return TAGS_ABSENT;
    struct tags_victim victim;
    const uint32_t line = tags_place(&cache->tags, block, &victim);
    if (victim.block != TAGS_NO_BLOCK)
        *evictor_of(cache, victim.block) = variable + 1;
    if (victim.block != TAGS_NO_BLOCK && site != SITE_UNCOUNTED) {
        uint64_t *counts = evictions_of(
            &self->evictions, sites_variable(self->backend.sites, cache->fillers[line]), variable);
        counts[EVICTION_LINES]++;
        counts[EVICTION_DIRTY_LINES] += victim.owner != TAGS_CLEAN;
    }
    cache->fillers[line] = kind == STEP_FETCH ? SITE_UNCOUNTED : site;
    self->by_site.at[cache->fillers[line]].fetched += self->model.geometry.line_bytes;
    for (uint32_t i = 0; i < self->line_words; i++)
        cache->used[(size_t)line * self->line_words + i] = 0;
    return line;
}

static void run(void *context, const struct job *job, const void *uses)
{
    struct watch_backend *self = context;
    struct watched *cache = job->caches;
    ARRAY_RESERVE(self->by_site, job->site_count);
    const uint32_t dirties = self->model.write_through ? 0 : TAG_DIRTIES,
                   word_bits = log2_of_power(self->line_words);
    const struct line_use *use = uses, *const end =
                                           use + job->word_count / (sizeof *use / sizeof(uint64_t));
    for (bool has_missed = false; use < end; has_missed &= (use++->tag & TAG_CONTINUES) != 0) {
        const uint64_t block = use->part >> word_bits;
        uint32_t line = tags_use(&cache->tags, block);
        if (line == TAGS_ABSENT) {
            line = miss(self, cache, block, use->tag, !has_missed);
            has_missed = true;
        }
        if (line == TAGS_ABSENT)
            continue;
        uint64_t *used =
            &cache->used[((size_t)line << word_bits) + (use->part & (self->line_words - 1))];
        self->by_site.at[cache->fillers[line]].used += bits_count(use->bytes & ~*used);
        *used |= use->bytes;
        cache->tags.owners[line] |= use->kinds & dirties;
    }
}

static void upkeep(void *context, void *caches, struct upkeep order)
{
    (void)context;
    struct watched *cache = caches;
    struct tags_blocks blocks = {0};
    tags_list(&cache->tags, order.ranges, order.range_count, &blocks);
    for (size_t i = 0; i < blocks.list.count; i++) {
        const uint32_t line = tags_find(&cache->tags, blocks.list.at[i]);
        cache->tags.owners[line] = TAGS_CLEAN;
        if (order.kind == UPKEEP_COPY_BACK)
            continue;
        tags_drop(&cache->tags, line);
        *evictor_of(cache, blocks.list.at[i]) = 0;
    }
    ARRAY_FREE(blocks.list);
}

static void list_lines(void *caches, const struct strip *strip, struct touched *touched)
{
    (void)strip;
    tags_list_lines(&((const struct watched *)caches)->tags, touched);
}

static void forget_counts(void *context)
{
    struct watch_backend *self = context;
    ARRAY_FREE(self->by_site);
    evictions_free(&self->evictions);
    for (size_t i = 0; i < self->living.count; i++)
        __builtin_memset(self->living.at[i]->fillers, SITE_UNCOUNTED,
                         (size_t)model_lines(&self->model) * sizeof(uint32_t));
}

static void forget_site(void *context, uint32_t site)
{
    struct watch_backend *self = context;
    if (site < self->by_site.capacity)
        self->by_site.at[site] = (struct site_use){0};
}

static void mark_debtors(const void *context, bool *by_site)
{
    const struct watch_backend *self = context;
    for (size_t i = 0; i < self->living.count; i++)
        for (size_t line = 0; line < model_lines(&self->model); line++)
            by_site[self->living.at[i]->fillers[line]] = true;
}

static bool read_counts(const void *context, uint32_t site, const struct grid *grid,
                        enum counter counter, uint64_t *cells)
{
    const struct watch_backend *self = context;
    if (site >= self->by_site.capacity || !self->by_site.at[site].fetched)
        return false;
    __builtin_memset(cells, 0, grid_cells(grid) * sizeof *cells);
    cells[grid_find(grid, grid->stream, self->model.geometry)] =
        counter == COUNTER_USED_BYTES ? self->by_site.at[site].used
                                      : self->by_site.at[site].fetched;
    return true;
}

static void destroy(void *context)
{
    struct watch_backend *self = context;
    ARRAY_FREE(self->living);
    ARRAY_FREE(self->by_site);
    evictions_free(&self->evictions);
    host_free(self, sizeof *self);
}

static enum stream stream_of(const struct setup *setup)
{
    return model_has(&setup->model, STREAM_U) ? STREAM_U : STREAM_D;
}

bool watch_backend_suits(const struct setup *setup)
{
    return !setup->physical_tags && model_stands_alone(&setup->model, stream_of(setup));
}

struct backend *watch_backend_create(const struct setup *setup)
{
    static const struct backend_kind kind = {.open = open_cache,
                                             .close = close_cache,
                                             .run = run,
                                             .upkeep = upkeep,
                                             .forget_counts = forget_counts,
                                             .counts = read_counts,
                                             .destroy = destroy,
                                             .list_lines = list_lines,
                                             .forget_site = forget_site,
                                             .mark_debtors = mark_debtors};
    const enum stream stream = stream_of(setup);
    const struct geometry cache = setup_reference(setup, stream);
    struct watch_backend *self = host_alloc(sizeof *self);
    self->model = setup->model.caches[stream];
    self->model.geometry = cache;
    self->random_state = model_random_state(setup->model.seed, stream);
    self->line_words = cache.line_bytes >> uses_part_bits(cache.line_bytes);
    struct intake intake = intake_of_cache(&setup->model, stream, cache);
    intake.spared = SPARE_NOTHING;
    intake.writes_around = self->model.write_around;
    intake.helper_bytes = setup->is_hierarchy ? intake.helper_bytes : 0;
    self->backend = (struct backend){
        &kind, FORM_USES, {intake}, .intake_count = 1, .longest_line_bytes = cache.line_bytes};
    return &self->backend;
}

const struct evictions *watch_backend_evictions(const struct backend *backend)
{
    return &((const struct watch_backend *)backend)->evictions;
}

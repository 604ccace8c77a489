#include "hierarchy/hierarchy_backend.h"

#include "hierarchy/intakes.h"
#include "hierarchy/upkeep.h"

struct hierarchy_backend {
    struct backend backend;
    struct model model;
    enum stream only; /* that it counts, or STREAM_COUNT for all */
    const struct onlooker *onlooker;
    ARRAY(struct levels *) living;
    _Alignas(HOST_ALIGNMENT) uint32_t site_count;
    struct accounts paid;
    struct accounts owed; /* for the lines that were dirty when it last settled */
};

static void *open_levels(void *context)
{
    struct hierarchy_backend *self = context;
    struct levels *levels = levels_create(&self->model);
    levels->onlooker = self->onlooker;
    return *ARRAY_PUSH(self->living) = levels;
}

static void pay_and_destroy(struct levels *levels, struct accounts *accounts)
{
    upkeep_copy_back(&(struct traffic){levels, accounts}, &(struct address_range){0, UINT64_MAX},
                     1);
    levels_destroy(levels);
}

static void close_levels(void *context, void *levels)
{
    struct hierarchy_backend *self = context;
    ARRAY_REMOVE(self->living, levels);
    pay_and_destroy(levels, &self->paid);
}

static void run(void *context, const struct job *job, const void *touches)
{
    struct hierarchy_backend *self = context;
    self->site_count = job->site_count;
    accounts_reserve(&self->paid, &self->model, self->site_count);
    traffic_run(&(struct traffic){job->caches, &self->paid}, touches, job_wide_touches(job));
}

static void upkeep(void *context, void *levels, struct upkeep order)
{
    struct hierarchy_backend *self = context;
    if (order.kind == UPKEEP_COPY_BACK)
        upkeep_copy_back(&(struct traffic){levels, &self->paid}, order.ranges, order.range_count);
    else
        upkeep_invalidate(levels, order.ranges, order.range_count,
                          self->only == STREAM_COUNT ? order.invalidation : NULL);
}

static void list_lines(void *levels, const struct strip *strip, struct touched *touched)
{
    (void)strip;
    levels_list_lines(levels, touched);
}

static void settle(void *context)
{
    struct hierarchy_backend *self = context;
    accounts_free(&self->owed);
    accounts_reserve(&self->owed, &self->model, self->site_count);
    for (size_t i = 0; i < self->living.count; i++)
        pay_and_destroy(levels_copy(self->living.at[i]), &self->owed);
}

static void forget_counts(void *context)
{
    struct hierarchy_backend *self = context;
    accounts_free(&self->paid);
    accounts_free(&self->owed);
    accounts_reserve(&self->paid, &self->model, FIRST_SITE);
    for (size_t i = 0; i < self->living.count; i++)
        levels_disown(self->living.at[i]);
}

static void forget_site(void *context, uint32_t site)
{
    struct hierarchy_backend *self = context;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (account_of(site) < self->paid.in[stream].capacity)
            self->paid.in[stream].at[account_of(site)] = (struct account){{0}};
}

static void mark_debtors(const void *context, bool *by_site)
{
    const struct hierarchy_backend *self = context;
    for (size_t i = 0; i < self->living.count; i++)
        levels_mark_owners(self->living.at[i], by_site);
}

static bool read_counts(const void *context, uint32_t site, const struct grid *grid,
                        enum counter counter, uint64_t *cells)
{
    const struct hierarchy_backend *self = context;
    const uint64_t count = accounts_count(&self->paid, site, grid->stream, counter) +
                           accounts_count(&self->owed, site, grid->stream, counter);
    const int own = count ? grid_find(grid, grid->stream, self->model.caches[grid->stream].geometry)
                          : GRID_NO_CELL;
    for (int cell = 0; own != GRID_NO_CELL && cell < (int)grid_cells(grid); cell++)
        cells[cell] = cell == own ? count : 0;
    return own != GRID_NO_CELL;
}

static void destroy(void *context)
{
    struct hierarchy_backend *self = context;
    ARRAY_FREE(self->living);
    accounts_free(&self->paid);
    accounts_free(&self->owed);
    host_free(self, sizeof *self);
}

bool hierarchy_is_coupled(const struct model *model)
{
    return model_is_included(model, STREAM_D) || model_is_included(model, STREAM_U) ||
           model_has_prefetch(model, PREFETCH_STRIDE, PREFETCH_STRIDE);
}

struct backend *hierarchy_backend_of_variant(const struct model *model, enum stream stream,
                                             struct geometry cache)
{
    static const struct backend_kind kind = {.open = open_levels,
                                             .close = close_levels,
                                             .run = run,
                                             .upkeep = upkeep,
                                             .settle = settle,
                                             .forget_counts = forget_counts,
                                             .counts = read_counts,
                                             .destroy = destroy,
                                             .list_lines = list_lines,
                                             .forget_site = forget_site,
                                             .mark_debtors = mark_debtors};
    struct hierarchy_backend *self = host_alloc(sizeof *self);
    struct backend *backend = &self->backend;
    self->model = *model;
    self->only = stream;
    *backend = (struct backend){.kind = &kind, .form = FORM_BYTES};
    for (enum stream each = 0; each < STREAM_COUNT; each++) {
        struct cache_model *own = &self->model.caches[each];
        if (each == stream)
            own->geometry = cache;
        else if (stream != STREAM_COUNT && !hierarchy_is_coupled(model))
            *own = (struct cache_model){0};
        if (own->geometry.bytes && stream_is_first_level(each))
            backend->intakes[backend->intake_count++] = intake_of_cache(model, each, own->geometry);
        if (own->geometry.line_bytes > backend->longest_line_bytes)
            backend->longest_line_bytes = own->geometry.line_bytes;
        backend->prefetches |= own->prefetch != PREFETCH_NONE;
    }
    return backend;
}

struct backend *hierarchy_backend_watched(const struct model *model,
                                          const struct onlooker *onlooker)
{
    struct backend *backend = hierarchy_backend_create(model);
    ((struct hierarchy_backend *)backend)->onlooker = onlooker;
    for (uint32_t i = 0; i < backend->intake_count; i++) {
        backend->intakes[i].spared = SPARE_NOTHING;
        backend->intakes[i].fold_bytes = 0;
    }
    return backend;
}

struct backend *hierarchy_backend_create(const struct model *model)
{
    return hierarchy_backend_of_variant(model, STREAM_COUNT, (struct geometry){0});
}

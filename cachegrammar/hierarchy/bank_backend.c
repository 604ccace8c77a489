#include "hierarchy/bank_backend.h"

#include "hierarchy/intakes.h"

struct bank_backend {
    struct backend backend;
    struct bank_plan plan;
    bool reports_losses;
    ARRAY(struct bank *) living;
    _Alignas(HOST_ALIGNMENT) struct bank_tallies tallies;
};

static void *open_bank(void *context)
{
    struct bank_backend *self = context;
    return *ARRAY_PUSH(self->living) = bank_create(&self->plan);
}

static void close_bank(void *context, void *bank)
{
    struct bank_backend *self = context;
    ARRAY_REMOVE(self->living, bank);
    bank_destroy(bank);
}

static void run(void *context, const struct job *job, const void *touches)
{
    struct bank_backend *self = context;
    bank_tallies_reserve(&self->tallies, job->site_count);
    bank_run(job->caches, &self->tallies, touches, job_wide_touches(job));
}

static void upkeep(void *context, void *bank, struct upkeep order)
{
    struct bank_backend *self = context;
    for (size_t i = 0; i < order.range_count; i++)
        if (order.kind == UPKEEP_COPY_BACK)
            bank_copy_back(bank, order.ranges[i]);
        else
            bank_invalidate(bank, &self->tallies, order.ranges[i],
                            self->reports_losses ? order.invalidation : NULL);
}

static void list_lines(void *bank, const struct strip *strip, struct touched *touched)
{
    (void)strip;
    bank_list_lines(bank, touched);
}

static void forget_site(void *context, uint32_t site)
{
    bank_tallies_forget_site(&((struct bank_backend *)context)->tallies, site);
}

static void forget_counts(void *context)
{
    struct bank_backend *self = context;
    bank_tallies_forget_all(&self->tallies);
    for (size_t i = 0; i < self->living.count; i++)
        bank_disown(self->living.at[i]);
}

static void mark_debtors(const void *context, bool *by_site)
{
    const struct bank_backend *self = context;
    for (size_t i = 0; i < self->living.count; i++)
        bank_mark_owners(self->living.at[i], by_site);
}

static uint64_t misses_in(const struct bank_tallies *tallies, uint32_t site, uint32_t cache,
                          enum counter last)
{
    uint64_t misses = 0;
    for (enum counter row = COUNTER_FETCHES; row <= last; row++)
        misses += bank_tallies_read(tallies, site, row, cache);
    return misses;
}

/* Each line that turns dirty is written in the end, unless it is lost. */
static uint64_t count_of(const struct bank_backend *self, uint32_t site, uint32_t cache,
                         enum counter counter)
{
    const struct bank_tallies *tallies = &self->tallies;
    const struct cache_model *model = &self->plan.model;
    if (counter == COUNTER_WRITEBACKS)
        return bank_tallies_read(tallies, site, BANK_WRITEBACKS, cache);
    if (counter < COUNTER_WRITEBACKS)
        return bank_tallies_read(tallies, site, counter - COUNTER_FETCH_MISSES, cache);
    if (counter == COUNTER_BYTES_OUT)
        return (bank_tallies_read(tallies, site, BANK_WRITEBACKS, cache) -
                bank_tallies_read(tallies, site, BANK_LOST_LINES, cache)) *
                   model->geometry.line_bytes +
               bank_tallies_read(tallies, site, BANK_BYTES_AROUND, cache) +
               bank_tallies_read(tallies, site, BANK_BYTES_THROUGH, 0);
    const uint64_t fills =
        misses_in(tallies, site, cache, model->write_around ? COUNTER_READS : COUNTER_WRITES) +
        bank_tallies_read(tallies, site, BANK_FURTHER_FILLS, cache);
    return counter == COUNTER_FILLS ? fills : fills * model->geometry.line_bytes;
}

static bool read_counts(const void *context, uint32_t site, const struct grid *grid,
                        enum counter counter, uint64_t *cells)
{
    const struct bank_backend *self = context;
    if (!bank_tallies_have(&self->tallies, site))
        return false;
    uint64_t any = 0;
    __builtin_memset(cells, 0, grid_cells(grid) * sizeof *cells);
    for (uint32_t i = 0; i < self->plan.count; i++) {
        const int cell = grid_find(grid, grid->stream, self->plan.caches[i]);
        if (cell != GRID_NO_CELL)
            any |= cells[cell] = count_of(self, site, i, counter);
    }
    return any;
}

static void destroy(void *context)
{
    struct bank_backend *self = context;
    ARRAY_FREE(self->living);
    bank_tallies_free(&self->tallies);
    host_free(self, sizeof *self);
}

bool bank_backend_suits(const struct model *model, enum stream stream, uint32_t ways)
{
    return ways <= BANK_MAX_WAYS && model_stands_alone(model, stream);
}

struct backend *bank_backend_create(const struct model *model, enum stream stream,
                                    const struct geometry *caches, uint32_t count,
                                    bool reports_losses, draw_loop *draw)
{
    static const struct backend_kind kind = {.open = open_bank,
                                             .close = close_bank,
                                             .run = run,
                                             .upkeep = upkeep,
                                             .forget_counts = forget_counts,
                                             .counts = read_counts,
                                             .destroy = destroy,
                                             .list_lines = list_lines,
                                             .forget_site = forget_site,
                                             .mark_debtors = mark_debtors};
    struct bank_backend *self = host_alloc(sizeof *self);
    self->plan = (struct bank_plan){model->caches[stream], model_random_state(model->seed, stream),
                                    draw, .count = count};
    self->reports_losses = reports_losses;
    self->tallies.cache_count = count;
    self->backend = (struct backend){&kind,
                                     FORM_BYTES,
                                     {intake_of_cache(model, stream, *caches)},
                                     .intake_count = 1,
                                     .longest_line_bytes = caches->line_bytes};
    for (uint32_t i = 0; i < count; i++) {
        self->plan.caches[i] = caches[i];
        intake_widen(self->backend.intakes, intake_of_cache(model, stream, caches[i]));
    }
    return &self->backend;
}

void bank_backend_set_bypassing(struct backend *backend, const uint64_t *by_site)
{
    ((struct bank_backend *)backend)->plan.bypassing = by_site;
}

uint64_t bank_backend_misses(const struct backend *backend, uint32_t site, uint32_t cache)
{
    return misses_in(&((const struct bank_backend *)backend)->tallies, site, cache, COUNTER_WRITES);
}

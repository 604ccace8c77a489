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
    ARRAY_RESERVE(self->tallies.rows, (size_t)job->site_count * BANK_ROWS);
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

static uint64_t *const *rows_of(const struct bank_backend *self, uint32_t site)
{
    static uint64_t *const none[BANK_ROWS];
    return (size_t)(site + 1) * BANK_ROWS <= self->tallies.rows.capacity
               ? &self->tallies.rows.at[(size_t)site * BANK_ROWS]
               : none;
}

static void forget_site(void *context, uint32_t site)
{
    const struct bank_backend *self = context;
    uint64_t *const *rows = rows_of(self, site);
    for (uint32_t row = 0; row < BANK_ROWS; row++)
        if (rows[row])
            __builtin_memset(rows[row], 0, self->plan.count * sizeof *rows[row]);
}

static void forget_counts(void *context)
{
    struct bank_backend *self = context;
    for (uint32_t site = 0; site < self->tallies.rows.capacity / BANK_ROWS; site++)
        forget_site(self, site);
    for (size_t i = 0; i < self->living.count; i++)
        bank_disown(self->living.at[i]);
}

static void mark_debtors(const void *context, bool *by_site)
{
    const struct bank_backend *self = context;
    for (size_t i = 0; i < self->living.count; i++)
        bank_mark_owners(self->living.at[i], by_site);
}

static uint64_t cell_of(uint64_t *const *rows, uint32_t row, uint32_t cache)
{
    return rows[row] ? rows[row][cache] : 0;
}

/* Each line that turns dirty is written in the end, unless it is lost. */
static uint64_t count_of(const struct cache_model *model, uint64_t *const *rows, uint32_t cache,
                         enum counter counter)
{
    if (counter == COUNTER_WRITEBACKS)
        return cell_of(rows, BANK_WRITEBACKS, cache);
    if (counter < COUNTER_WRITEBACKS)
        return cell_of(rows, counter - COUNTER_FETCH_MISSES, cache);
    if (counter == COUNTER_BYTES_OUT)
        return (cell_of(rows, BANK_WRITEBACKS, cache) - cell_of(rows, BANK_LOST_LINES, cache)) *
                   model->geometry.line_bytes +
               cell_of(rows, BANK_BYTES_AROUND, cache) + cell_of(rows, BANK_BYTES_THROUGH, 0);
    const uint64_t fills = cell_of(rows, COUNTER_FETCHES, cache) +
                           cell_of(rows, COUNTER_READS, cache) +
                           (model->write_around ? 0 : cell_of(rows, COUNTER_WRITES, cache)) +
                           cell_of(rows, BANK_FURTHER_FILLS, cache);
    return counter == COUNTER_FILLS ? fills : fills * model->geometry.line_bytes;
}

static bool read_counts(const void *context, uint32_t site, const struct grid *grid,
                        enum counter counter, uint64_t *cells)
{
    const struct bank_backend *self = context;
    uint64_t *const *rows = rows_of(self, site);
    bool has_rows = false;
    for (uint32_t row = 0; row < BANK_ROWS; row++)
        has_rows |= rows[row] != NULL;
    if (!has_rows)
        return false;
    uint64_t any = 0;
    __builtin_memset(cells, 0, grid_cells(grid) * sizeof *cells);
    for (uint32_t i = 0; i < self->plan.count; i++) {
        const int cell = grid_find(grid, grid->stream, self->plan.caches[i]);
        if (cell != GRID_NO_CELL)
            any |= cells[cell] = count_of(&self->plan.model, rows, i, counter);
    }
    return any;
}

static void destroy(void *context)
{
    struct bank_backend *self = context;
    ARRAY_FREE(self->living);
    ARRAY_FREE(self->tallies.rows);
    arena_free(&self->tallies.memory);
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
    uint64_t *const *rows = rows_of((const struct bank_backend *)backend, site);
    return cell_of(rows, COUNTER_FETCHES, cache) + cell_of(rows, COUNTER_READS, cache) +
           cell_of(rows, COUNTER_WRITES, cache);
}

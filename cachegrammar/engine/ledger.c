#include "engine/ledger.h"

enum {
    MANY_THREADS = 16, /* a program with fewer never pays for retiring */
    SPARE_SEATS = 1 << 13
};

void ledger_free(struct ledger *ledger)
{
    archive_discard(&ledger->archive);
    index_free(&ledger->ended);
}

static bool has_thread(const struct index *threads, uint32_t thread)
{
    struct index_search search = index_search(threads, index_hash(thread));
    for (uint32_t id; (id = index_next(threads, &search));)
        if (id == thread)
            return true;
    return false;
}

static void add_thread(struct index *threads, uint32_t thread)
{
    if (!has_thread(threads, thread))
        index_add(threads, index_hash(thread), thread);
}

void ledger_end_thread(struct ledger *ledger, uint32_t thread)
{
    add_thread(&ledger->ended, thread);
}

bool ledger_has_many_ended(const struct ledger *ledger)
{
    return ledger->ended.count >= MANY_THREADS;
}

/* Retiring takes a step for each seat, so it waits until as many again are taken. */
bool ledger_is_crowded(const struct ledger *ledger)
{
    return ledger->sites->index.count >= 2 * ledger->kept_seats + SPARE_SEATS;
}

static bool counts_of_seat(const struct ledger *ledger, uint32_t seat, uint32_t grid,
                           enum counter counter, uint64_t *cells)
{
    const struct grid *shape = &ledger->grids[grid];
    const struct backend *backend = ledger->backends->counting[grid][counter];
    if (backend || !sites_have_counter(counter))
        return backend && backend->kind->counts(backend, seat, shape, counter, cells);
    uint64_t accesses = sites_accesses(ledger->sites, seat, shape->stream, counter);
    for (uint32_t cell = 0, count = accesses ? grid_cells(shape) : 0; cell < count; cell++)
        cells[cell] = accesses;
    return accesses;
}

static uint64_t accesses_of_seat(const struct ledger *ledger, uint32_t seat, enum stream stream)
{
    uint64_t sum = 0;
    for (enum counter counter = COUNTER_FETCHES; counter <= COUNTER_WRITES; counter++)
        sum += sites_accesses(ledger->sites, seat, stream, counter);
    return sum;
}

static uint32_t key_of(uint32_t grid, enum counter counter)
{
    return 1 + grid * COUNTER_COUNT + counter;
}

static void retire_seat(struct ledger *ledger, uint32_t seat)
{
    uint64_t cells[GRID_MAX_CELLS];
    for (uint32_t grid = 0; grid < ledger->grid_count; grid++)
        for (enum counter counter = 0; counter < COUNTER_COUNT; counter++)
            if (counts_of_seat(ledger, seat, grid, counter, cells))
                archive_add(&ledger->archive, key_of(grid, counter), cells,
                            grid_cells(&ledger->grids[grid]));
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        ledger->retired_accesses[stream] += accesses_of_seat(ledger, seat, stream);
    for (uint32_t i = 0; i < ledger->backends->count; i++) {
        struct backend *backend = ledger->backends->all[i];
        if (backend->kind->forget_site)
            backend->kind->forget_site(backend, seat);
    }
    sites_retire(ledger->sites, seat, archive_seal(&ledger->archive));
}

void ledger_retire(struct ledger *ledger)
{
    const size_t seats = ledger->sites->all.count;
    bool *is_debtor = host_alloc(seats * sizeof *is_debtor);
    for (uint32_t i = 0; i < ledger->backends->count; i++) {
        const struct backend *backend = ledger->backends->all[i];
        if (backend->kind->mark_debtors)
            backend->kind->mark_debtors(backend, is_debtor);
    }
    struct index indebted = {0};
    for (uint32_t seat = FIRST_SITE; seat < seats; seat++) {
        const struct site_totals *totals = &ledger->sites->all.at[seat];
        if (!totals->place || !has_thread(&ledger->ended, totals->site.thread))
            continue;
        if (is_debtor[seat])
            add_thread(&indebted, totals->site.thread);
        else
            retire_seat(ledger, seat);
    }
    host_free(is_debtor, seats * sizeof *is_debtor);
    index_free(&ledger->ended);
    ledger->ended = indebted;
    ledger->kept_seats = ledger->sites->index.count;
}

bool ledger_counts(const struct ledger *ledger, uint32_t site, uint32_t grid, enum counter counter,
                   uint64_t *cells)
{
    if (!sites_have_counter(counter) && !ledger->backends->counting[grid][counter])
        return false;
    const struct enrolled_site *enrolled = &ledger->sites->roll.at[site];
    return enrolled->is_retired
               ? archive_read(&ledger->archive, enrolled->where, key_of(grid, counter), cells,
                              grid_cells(&ledger->grids[grid]))
               : counts_of_seat(ledger, enrolled->where, grid, counter, cells);
}

uint64_t ledger_accesses(const struct ledger *ledger, enum stream stream)
{
    uint64_t sum = ledger->retired_accesses[stream];
    for (uint32_t seat = FIRST_SITE; seat < ledger->sites->all.count; seat++)
        sum += accesses_of_seat(ledger, seat, stream);
    return sum;
}

void ledger_forget_counts(struct ledger *ledger)
{
    archive_discard(&ledger->archive);
    __builtin_memset(ledger->retired_accesses, 0, sizeof ledger->retired_accesses);
}

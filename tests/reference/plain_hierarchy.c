#include "reference/plain_hierarchy.h"

#include "reference/plain_lines.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    NOBODY = PLAIN_SITES,
    MEMORY = STREAM_COUNT,
    LAST_ORDINAL = 15
};

static const int top_down[] = {STREAM_I, STREAM_D, STREAM_U, STREAM_L2, STREAM_LL};

enum verb {
    LOAD = 1,
    STORE = 2,
    EVICTED = 4,
    COPIED_BACK = 8,
    AHEAD = 16
};

struct wish {
    int level;
    uint64_t address, bytes;
    int verbs;
    enum counter cause;
    uint32_t site;
};

struct history {
    uint64_t instruction, ordinal, address, stride;
};

struct level {
    struct plain_lines lines;
    ARRAY(struct line) lent; /* dirty lines that an exclusive level has handed up */
    ARRAY(struct history) histories;
};

struct core {
    struct level levels[STREAM_COUNT];
    uint64_t instruction, ordinal;
    bool has_fetched;
};

struct plain {
    const struct model *model;
    bool private_caches;
    struct core threads[PLAIN_THREADS + 1];
    struct core *core;
    ARRAY(struct wish) delayed;
    struct plain_result result;
};

static const struct cache_model *model_of(const struct plain *plain, int level)
{
    return &plain->model->caches[level];
}

static struct plain_lines *lines_of(const struct plain *plain, int level)
{
    return &plain->core->levels[level].lines;
}

static uint64_t *counts_of(struct plain *plain, int level, uint32_t site)
{
    return plain->result.sites[site].counts[level];
}

static uint64_t line_size(const struct plain *plain, int level)
{
    return model_of(plain, level)->geometry.line_bytes;
}

static uint64_t sub_block_size(const struct plain *plain, int level)
{
    uint64_t bytes = model_of(plain, level)->sub_block_bytes;
    return bytes ? bytes : line_size(plain, level);
}

static int below(const struct plain *plain, int level)
{
    if (level != STREAM_LL && level != STREAM_L2 && model_has(plain->model, STREAM_L2))
        return STREAM_L2;
    return level != STREAM_LL && model_has(plain->model, STREAM_LL) ? STREAM_LL : MEMORY;
}

/* Whether the level is inclusive, or exclusive, for data or for instructions. */
static bool is(const struct plain *plain, int level, enum inclusion kind, bool for_data)
{
    enum inclusion own = level == MEMORY ? INCLUSION_NONE : model_of(plain, level)->inclusion;
    return own == kind ||
           (for_data && own == (kind == INCLUSION_INCLUSIVE ? INCLUSION_DATA_INCLUSIVE
                                                            : INCLUSION_DATA_EXCLUSIVE));
}

static bool is_bypassed(const struct model *model, uint64_t address)
{
    for (uint32_t i = 0; i < model->bypass.range_count; i++)
        if (address - model->bypass.ranges[i].first <=
            model->bypass.ranges[i].last - model->bypass.ranges[i].first)
            return true;
    return false;
}

static void ask(struct plain *plain, struct wish wish);

static void ask_below(struct plain *plain, struct wish wish)
{
    uint64_t *counts = counts_of(plain, wish.level, wish.site);
    counts[COUNTER_FILLS] += (wish.verbs & LOAD) != 0;
    counts[COUNTER_BYTES_IN] += wish.verbs & LOAD ? wish.bytes : 0;
    counts[COUNTER_BYTES_OUT] += wish.verbs & STORE ? wish.bytes : 0;
    wish.level = below(plain, wish.level);
    ask(plain, wish);
}

static void make_dirty(struct plain *plain, int level, struct line *line, uint32_t site)
{
    if (line->dirty)
        return;
    line->dirty = true;
    line->dirtied_by = site;
    counts_of(plain, level, site)[COUNTER_WRITEBACKS]++;
    if (policy_is_opt(model_of(plain, level)->policy))
        ask_below(plain, (struct wish){level, line->address, line_size(plain, level), STORE,
                                       COUNTER_WRITES, site});
}

static bool is_written(const struct plain *plain, int level, const struct line *line, uint64_t part)
{
    return line->valid && line->dirty &&
           (!model_of(plain, level)->sub_block_bytes || line->written[part]);
}

/* The last run of dirty sub-blocks before `*end`, as a write. False if there is none. */
static bool take_run(const struct plain *plain, int level, const struct line *line, uint64_t *end,
                     struct wish *run)
{
    const uint64_t size = sub_block_size(plain, level);
    *run = (struct wish){level, .verbs = STORE, COUNTER_WRITES, line->dirtied_by};
    for (; *end && (!run->bytes || is_written(plain, level, line, *end - 1)); --*end)
        run->bytes += is_written(plain, level, line, *end - 1) ? size : 0;
    run->address = line->address + *end * size;
    return run->bytes;
}

static uint64_t part_count(const struct plain *plain, int level)
{
    return line_size(plain, level) / sub_block_size(plain, level);
}

static void write_back(struct plain *plain, int level, struct line line, int verb)
{
    struct wish run;
    for (uint64_t end = part_count(plain, level); !policy_is_opt(model_of(plain, level)->policy) &&
                                                  take_run(plain, level, &line, &end, &run);) {
        run.verbs |= verb;
        ask_below(plain, run);
    }
}

static struct line *lent_line(const struct plain *plain, int level, uint64_t address)
{
    const struct level *own = &plain->core->levels[level];
    for (size_t i = 0; i < own->lent.count; i++)
        if (own->lent.at[i].valid && address - own->lent.at[i].address < line_size(plain, level))
            return &own->lent.at[i];
    return NULL;
}

static void lend(struct plain *plain, int level, struct line line)
{
    struct level *own = &plain->core->levels[level];
    size_t place = 0;
    while (place < own->lent.count && own->lent.at[place].valid)
        place++;
    *(place < own->lent.count ? &own->lent.at[place] : ARRAY_PUSH(own->lent)) = line;
}

static void recall(struct plain *plain, int level, struct line *victim, int upper,
                   struct line *line)
{
    struct wish run;
    for (uint64_t end = part_count(plain, upper);
         line && take_run(plain, upper, line, &end, &run);) {
        counts_of(plain, upper, run.site)[COUNTER_BYTES_OUT] += run.bytes;
        run.level = level;
        run.verbs |= EVICTED;
        if (model_of(plain, level)->write_through)
            ask_below(plain, run);
        else
            make_dirty(plain, level, victim, run.site);
    }
    if (line)
        line->valid = false;
}

static void evict(struct plain *plain, int level, struct line victim, uint32_t site)
{
    if (!victim.valid)
        return;
    for (const int *upper = top_down; *upper != level; upper++)
        for (uint64_t offset = 0;
             is(plain, level, INCLUSION_INCLUSIVE, *upper != STREAM_I) &&
             model_has(plain->model, *upper) && offset < line_size(plain, level);
             offset += line_size(plain, *upper)) {
            recall(plain, level, &victim, *upper,
                   plain_lines_find(lines_of(plain, *upper), victim.address + offset));
            recall(plain, level, &victim, *upper,
                   lent_line(plain, *upper, victim.address + offset));
        }
    if (victim.dirty)
        write_back(plain, level, victim, EVICTED);
    else if (is(plain, below(plain, level), INCLUSION_EXCLUSIVE, level != STREAM_I))
        ask_below(plain, (struct wish){level, victim.address, line_size(plain, level), EVICTED,
                                       COUNTER_WRITES, site});
}

static void take_in(struct plain *plain, struct wish wish)
{
    struct plain_lines *lines = lines_of(plain, wish.level);
    struct line *line = plain_lines_find(lines, wish.address),
                *lent = lent_line(plain, wish.level, wish.address);
    struct line above = {true, .address = wish.address}, victim = {0};
    if (!line)
        line = wish.verbs & EVICTED ? plain_lines_place(lines, wish.address, &victim) : &above;
    line->used_at = ++lines->now;
    line->has[0] = true;
    if (lent) {
        line->dirty = true;
        line->dirtied_by = lent->dirtied_by;
        lent->valid = false;
    }
    if (wish.verbs & STORE)
        make_dirty(plain, wish.level, line, wish.site);
    if (line == &above)
        lend(plain, wish.level, above);
    evict(plain, wish.level, victim, wish.site);
}

struct finding {
    bool missed, first_use;
};

static void use(struct plain *plain, struct wish wish, struct line *line, uint64_t part,
                struct finding *finding)
{
    if (wish.verbs & AHEAD) {
        line->unused[part] |= !line->has[part];
    } else if (line->unused[part]) {
        line->unused[part] = false;
        finding->first_use = true;
        counts_of(plain, wish.level, wish.site)[COUNTER_PREFETCHES_USED]++;
    }
    line->has[part] = true;
    line->written[part] |= wish.verbs & STORE && !model_of(plain, wish.level)->write_through;
}

static void hand_up(struct plain *plain, struct wish wish, struct finding *finding)
{
    struct line *line = plain_lines_find(lines_of(plain, wish.level), wish.address);
    if (!line) {
        finding->missed = true;
        ask_below(plain, wish);
        return;
    }
    use(plain, wish, line, 0, finding);
    if (line->dirty)
        lend(plain, wish.level, *line);
    line->valid = false;
}

/* For bytes within one line. */
static void ask_line(struct plain *plain, struct wish wish, struct finding *finding)
{
    const struct cache_model *model = model_of(plain, wish.level);
    struct plain_lines *lines = lines_of(plain, wish.level);
    const uint64_t size = sub_block_size(plain, wish.level),
                   offset = wish.address % line_size(plain, wish.level);
    const uint64_t first = offset / size, last = (offset + wish.bytes - 1) / size;
    struct wish fill = {
        wish.level, wish.address - offset % size, (last - first + 1) * size, LOAD, wish.cause,
        wish.site};
    struct line *line = plain_lines_find(lines, wish.address), victim = {0};
    *ARRAY_PUSH(lines->past.events) = (struct event){{wish.address, wish.address}, true};
    bool missed = !line;
    for (uint64_t part = first; line && part <= last; part++)
        missed |= !line->has[part];
    finding->missed |= missed;
    if (line)
        line->used_at = ++lines->now;
    if (missed && (wish.verbs & LOAD || !model->write_around)) {
        if (wish.verbs & LOAD || wish.bytes < fill.bytes ||
            !(wish.verbs & (EVICTED | COPIED_BACK) || model->sub_block_bytes))
            ask_below(plain, fill);
        if (!line || !line->valid)
            line = plain_lines_place(lines, wish.address, &victim);
    }
    for (uint64_t part = first; line && part <= last; part++)
        use(plain, wish, line, part, finding);
    if (wish.verbs & STORE && line && !model->write_through)
        make_dirty(plain, wish.level, line, wish.site);
    evict(plain, wish.level, victim, wish.site);
    if (wish.verbs & STORE && (!line || model->write_through))
        ask_below(plain, (struct wish){wish.level, wish.address, wish.bytes, wish.verbs & ~LOAD,
                                       COUNTER_WRITES, wish.site});
}

static void prefetch(struct plain *plain, struct wish wish)
{
    for (int upper = 0; upper < STREAM_COUNT; upper++)
        if (below(plain, upper) == wish.level &&
            is(plain, wish.level, INCLUSION_EXCLUSIVE, upper != STREAM_I) &&
            plain_lines_find(lines_of(plain, upper), wish.address))
            return;
    struct finding finding = {0};
    if (!is_bypassed(plain->model, wish.address))
        ask_line(plain, wish, &finding);
    counts_of(plain, wish.level, wish.site)[COUNTER_PREFETCHES] += finding.missed;
}

static uint64_t steady_stride(struct plain *plain, struct wish wish)
{
    struct core *core = plain->core;
    struct level *level = &core->levels[wish.level];
    for (size_t i = 0; i < level->histories.count; i++) {
        struct history *known = &level->histories.at[i], before = *known;
        if (known->instruction != core->instruction || known->ordinal != core->ordinal)
            continue;
        known->stride = wish.address - known->address;
        known->address = wish.address;
        return known->stride == before.stride ? known->stride : 0;
    }
    *ARRAY_PUSH(level->histories) =
        (struct history){core->instruction, core->ordinal, wish.address, 0};
    return 0;
}

static void look_ahead(struct plain *plain, struct wish wish, struct finding finding)
{
    const struct cache_model *model = model_of(plain, wish.level);
    const uint64_t size = sub_block_size(plain, wish.level), last = wish.address + (wish.bytes - 1);
    const bool wanted[PREFETCH_COUNT] = {[PREFETCH_MISS] = finding.missed,
                                         [PREFETCH_TAGGED] = finding.missed || finding.first_use,
                                         [PREFETCH_ALWAYS] = true};
    const bool is_first = wish.level != STREAM_L2 && wish.level != STREAM_LL;
    uint64_t target = last;
    if (wanted[model->prefetch] && wish.verbs & LOAD && last + size > last)
        target += size;
    if (model->prefetch == PREFETCH_STRIDE && wish.cause != COUNTER_FETCHES &&
        (wish.verbs & LOAD || (is_first && !model->write_around)))
        target += steady_stride(plain, wish);
    if (target / size == last / size)
        return;
    wish = (struct wish){wish.level,
                         target - target % size,
                         size,
                         LOAD | AHEAD,
                         wish.cause == COUNTER_FETCHES ? COUNTER_FETCHES : COUNTER_READS,
                         wish.site};
    if (is(plain, STREAM_L2, INCLUSION_INCLUSIVE, true) ||
        is(plain, STREAM_LL, INCLUSION_INCLUSIVE, true))
        *ARRAY_PUSH(plain->delayed) = wish;
    else
        prefetch(plain, wish);
}

static void catch_up(struct plain *plain)
{
    for (size_t i = 0; i < plain->delayed.count; i++)
        prefetch(plain, plain->delayed.at[i]);
    plain->delayed.count = 0;
}

static void ask(struct plain *plain, struct wish wish)
{
    static const enum counter misses[] = {COUNTER_FETCH_MISSES, COUNTER_READ_MISSES,
                                          COUNTER_WRITE_MISSES};
    if (wish.level == MEMORY) {
        plain->result.memory_bytes_in += wish.site != NOBODY && wish.verbs & LOAD ? wish.bytes : 0;
        plain->result.memory_bytes_out +=
            wish.site != NOBODY && wish.verbs & STORE ? wish.bytes : 0;
        return;
    }
    const bool is_exclusive =
        is(plain, wish.level, INCLUSION_EXCLUSIVE, wish.cause != COUNTER_FETCHES);
    if (is_exclusive && !(wish.verbs & LOAD)) {
        take_in(plain, wish);
        return;
    }
    const uint64_t size = line_size(plain, wish.level);
    struct finding finding = {0};
    struct wish part = wish;
    for (uint64_t left = wish.bytes; left; part.address += part.bytes, left -= part.bytes) {
        part.bytes = smaller64(size - part.address % size, left);
        (is_exclusive ? hand_up : ask_line)(plain, part, &finding);
    }
    counts_of(plain, wish.level, wish.site)[wish.cause]++;
    counts_of(plain, wish.level, wish.site)[misses[wish.cause]] += finding.missed;
    look_ahead(plain, wish, finding);
}

static void run_access(struct plain *plain, const struct access *access)
{
    static const int verbs[] = {LOAD, LOAD, STORE, LOAD | STORE};
    static const enum counter causes[] = {COUNTER_FETCHES, COUNTER_READS, COUNTER_WRITES,
                                          COUNTER_READS};
    const struct model *model = plain->model;
    struct core *core = plain->core;
    const bool is_fetch = access->kind == ACCESS_FETCH;
    int level = is_fetch ? STREAM_I : STREAM_D;
    if (model_has(model, STREAM_U))
        level = STREAM_U;
    const uint32_t site = access->collecting ? plain_site_place(access->site) : NOBODY;
    if ((model->bypass.data && !is_fetch) || is_bypassed(model, access->address)) {
        counts_of(plain, level, site)[COUNTER_BYPASSED_FETCHES] += is_fetch;
        level = MEMORY;
    }
    uint64_t bytes = access->last - access->address + 1;
    for (enum stream stream = 0; access->helper && level != MEMORY && stream < STREAM_COUNT;
         stream++)
        if (model_has(model, stream) && bytes > model->caches[stream].geometry.line_bytes)
            bytes = model->caches[stream].geometry.line_bytes;
    if (is_fetch) {
        core->instruction = access->address;
        core->ordinal = 0;
        core->has_fetched = true;
    }
    ask(plain, (struct wish){level, access->address, bytes, verbs[access->kind],
                             causes[access->kind], site});
    catch_up(plain);
    core->ordinal +=
        !is_fetch && level != MEMORY && core->has_fetched && core->ordinal < LAST_ORDINAL;
    plain->result.bypassed[causes[access->kind]] += level == MEMORY && access->collecting;
}

/* The level's own lines, and then those that it has lent. Null after the last. */
static struct line *nth_line(const struct plain *plain, int level, size_t place)
{
    struct level *own = &plain->core->levels[level];
    if (place < own->lines.count)
        return &own->lines.at[place];
    return place - own->lines.count < own->lent.count ? &own->lent.at[place - own->lines.count]
                                                      : NULL;
}

static bool overlaps(const struct plain *plain, int level, const struct line *line,
                     const struct access *order)
{
    return line->valid && line->address <= order->last &&
           line->address + (line_size(plain, level) - 1) >= order->address;
}

static void copy_back(struct plain *plain, const struct access *order)
{
    for (size_t rank = 0; rank < LENGTH_OF(top_down);) {
        const int level = top_down[rank];
        struct line *lowest = NULL, *line;
        for (size_t i = 0; (line = nth_line(plain, level, i)); i++)
            if (line->dirty && overlaps(plain, level, line, order) &&
                (!lowest || line->address < lowest->address))
                lowest = line;
        if (!lowest) {
            rank++;
            continue;
        }
        const struct line copy = *lowest;
        lowest->dirty = false;
        lowest->valid = lowest != lent_line(plain, level, lowest->address);
        memset(lowest->written, 0, sizeof lowest->written);
        write_back(plain, level, copy, COPIED_BACK);
        catch_up(plain);
    }
}

static bool is_dirty_byte(const struct plain *plain, int level, const struct line *line,
                          uint64_t address)
{
    return line && !policy_is_opt(model_of(plain, level)->policy) &&
           is_written(plain, level, line, (address - line->address) / sub_block_size(plain, level));
}

static void lose(struct plain *plain, int level, const struct line *line,
                 const struct access *order)
{
    struct plain_loss *loss = &plain->result.lost[line->dirtied_by % PLAIN_LOCATIONS];
    for (uint64_t address = line->address; address - line->address < line_size(plain, level);
         address++) {
        bool is_lost = is_dirty_byte(plain, level, line, address);
        for (const int *upper = top_down; is_lost && *upper != level; upper++)
            is_lost = !is_dirty_byte(plain, *upper,
                                     plain_lines_find(lines_of(plain, *upper), address), address) &&
                      !lent_line(plain, *upper, address);
        loss->bytes += is_lost;
        loss->outside_bytes += is_lost && (address < order->address || address > order->last);
    }
}

static void maintain(struct plain *plain, const struct access *order)
{
    if (order->kind == ACCESS_COPY_BACK) {
        copy_back(plain, order);
        return;
    }
    for (size_t rank = LENGTH_OF(top_down); rank--;) {
        const int level = top_down[rank];
        struct line *line;
        for (size_t i = 0; (line = nth_line(plain, level, i)); i++) {
            if (order->kind == ACCESS_FORGET_COUNTS) {
                line->dirtied_by = NOBODY;
            } else if (overlaps(plain, level, line, order)) {
                if (line->dirty && (order->address || order->last < UINT64_MAX))
                    lose(plain, level, line, order);
                line->valid = false;
            }
        }
        if (order->kind == ACCESS_INVALIDATE)
            *ARRAY_PUSH(lines_of(plain, level)->past.events) =
                (struct event){{order->address, order->last}, false};
    }
}

static void end_core(struct plain *plain)
{
    maintain(plain, &(struct access){.last = UINT64_MAX, .kind = ACCESS_COPY_BACK});
    maintain(plain, &(struct access){.last = UINT64_MAX, .kind = ACCESS_INVALIDATE});
    plain->core->instruction = plain->core->ordinal = plain->core->has_fetched = 0;
    for (int level = 0; level < STREAM_COUNT; level++) {
        lines_of(plain, level)->draws = 0;
        ARRAY_FREE(plain->core->levels[level].lent);
        ARRAY_FREE(plain->core->levels[level].histories);
    }
}

static void step(struct plain *plain, const struct access *item)
{
    struct core *running = plain->core;
    if (item->kind <= ACCESS_MODIFY) {
        run_access(plain, item);
    } else if (item->kind == ACCESS_SWITCH_THREAD) {
        running = &plain->threads[plain->private_caches ? item->address : 1];
    } else if (item->kind != ACCESS_END_THREAD) {
        for (int thread = 1; thread <= (plain->private_caches ? PLAIN_THREADS : 1); thread++) {
            plain->core = &plain->threads[thread];
            maintain(plain, item);
        }
    } else if (plain->private_caches) {
        plain->core = &plain->threads[item->address];
        end_core(plain);
    }
    plain->core = running;
    if (item->kind == ACCESS_FORGET_COUNTS)
        plain->result = (struct plain_result){0};
}

typedef struct future futures[PLAIN_THREADS + 1][STREAM_COUNT];

/* Leaves in `foretold` what happened this time. */
static struct plain_result run_once(const struct model *model, bool private_caches,
                                    const struct access *accesses, size_t count, futures foretold)
{
    struct plain *plain = host_alloc(sizeof *plain);
    plain->model = model;
    plain->private_caches = private_caches;
    plain->core = &plain->threads[1];
    for (int thread = 1; thread <= PLAIN_THREADS; thread++)
        for (int level = 0; level < STREAM_COUNT; level++) {
            struct plain_lines *lines = &plain->threads[thread].levels[level].lines;
            lines->model = &model->caches[level];
            if (model_has(model, level))
                lines->count = model_sets(lines->model) * lines->model->geometry.ways;
            cr_assert_leq(lines->count, PLAIN_MAX_LINES);
            lines->seed =
                4 * model->seed + (level == STREAM_L2 ? 2 + (UINT64_C(1) << 63) : (uint64_t)level);
            lines->foretold = &foretold[thread][level];
        }
    for (size_t i = 0; i < count; i++)
        step(plain, &accesses[i]);
    for (int thread = 1; thread <= PLAIN_THREADS; thread++) {
        plain->core = &plain->threads[thread];
        end_core(plain);
        for (int level = 0; level < STREAM_COUNT; level++) {
            ARRAY_FREE(foretold[thread][level].events);
            foretold[thread][level] = lines_of(plain, level)->past;
        }
    }
    struct plain_result result = plain->result;
    ARRAY_FREE(plain->delayed);
    host_free(plain, sizeof *plain);
    return result;
}

/* Each run tells one more level under OPT its true future. */
struct plain_result plain_simulate(const struct model *model, bool private_caches,
                                   const struct access *accesses, size_t count)
{
    futures foretold = {0};
    for (int level = 0; level < STREAM_COUNT; level++)
        if (model_has(model, level) && policy_is_opt(model->caches[level].policy))
            run_once(model, private_caches, accesses, count, foretold);
    struct plain_result result = run_once(model, private_caches, accesses, count, foretold);
    for (int thread = 1; thread <= PLAIN_THREADS; thread++)
        for (int level = 0; level < STREAM_COUNT; level++)
            ARRAY_FREE(foretold[thread][level].events);
    return result;
}

#include "hierarchy/traffic.h"

#include "front/bypass.h"

enum purpose {
    FOR_DEMAND,
    FOR_PREFETCH,
    FOR_VICTIM,   /* a line that has left the level above; it `writes` if it is dirty */
    FOR_COPY_BACK /* dirty data of a line that stays there */
};

/* What one level is asked, by the core or by the level above. */
struct request {
    struct address_range range;
    uint32_t account;
    enum counter cause; /* COUNTER_FETCHES, COUNTER_READS or COUNTER_WRITES */
    bool reads, writes;
    enum purpose purpose;
};

/* What the lines of a request met with, as bits. */
enum outcome {
    OUTCOME_MISS = 1,
    OUTCOME_FIRST_USE = 2 /* of something that was prefetched */
};

/* Requests go only downwards, so they nest no deeper than the levels. */
static void ask(const struct traffic *traffic, enum stream stream, const struct request *request);

ALWAYS_INLINE uint64_t *counts_of(const struct traffic *traffic, enum stream stream,
                                  uint32_t account)
{
    return accounts_row(traffic->accounts, stream, account);
}

ALWAYS_INLINE void send_down(const struct traffic *traffic, enum stream from,
                             struct request request)
{
    uint64_t *counts = counts_of(traffic, from, request.account);
    counts[COUNTER_FILLS] += request.reads;
    counts[request.reads ? COUNTER_BYTES_IN : COUNTER_BYTES_OUT] += range_bytes(request.range);
    if (traffic->levels->at[from].below != MODEL_MEMORY)
        ask(traffic, traffic->levels->at[from].below, &request);
}

ALWAYS_INLINE void fill(const struct traffic *traffic, enum stream stream,
                        const struct request *request, struct address_range range)
{
    send_down(traffic, stream,
              (struct request){range, request->account, request->cause, .reads = true});
}

ALWAYS_INLINE void send_write(const struct traffic *traffic, enum stream stream, uint32_t account,
                              struct address_range range, enum purpose purpose)
{
    send_down(traffic, stream,
              (struct request){range, account, COUNTER_WRITES, .writes = true, .purpose = purpose});
}

ALWAYS_INLINE void write_back(const struct traffic *traffic, enum stream stream,
                              struct tags_victim line, uint64_t dirty_bits, enum purpose purpose)
{
    do
        send_write(traffic, stream, line.owner,
                   level_take_run(&traffic->levels->at[stream], line.block, &dirty_bits), purpose);
    while (dirty_bits);
}

ALWAYS_INLINE void make_dirty(const struct traffic *traffic, enum stream stream, uint32_t *owner,
                              uint32_t account)
{
    const bool is_clean = *owner == TAGS_CLEAN;
    *owner = choose(is_clean, account, *owner);
    counts_of(traffic, stream, account)[COUNTER_WRITEBACKS] += is_clean;
}

/* Takes one line out of a level above `stream`. Its dirty data joins the victim. */
static void recall_line(const struct traffic *traffic, enum stream stream, enum stream upper,
                        struct tags *holder, uint64_t block, struct tags_victim *victim)
{
    const struct level *level = &traffic->levels->at[upper];
    const uint32_t line = tags_find(holder, block);
    if (line == TAGS_ABSENT)
        return;
    const uint32_t owner = holder->owners[line];
    uint64_t bits = owner == TAGS_CLEAN      ? 0
                    : holder == &level->lent ? 1
                                             : level_dirty_bits(level, line);
    tags_drop(holder, line);
    while (bits) {
        const struct address_range run = level_take_run(level, block, &bits);
        counts_of(traffic, upper, owner)[COUNTER_BYTES_OUT] += range_bytes(run);
        if (traffic->levels->at[stream].tags.model.write_through)
            send_write(traffic, stream, owner, run, FOR_VICTIM);
        else
            make_dirty(traffic, stream, &victim->owner, owner);
    }
}

/* What leaves an inclusive level leaves those above it too. */
static void recall(const struct traffic *traffic, enum stream stream, struct tags_victim *victim)
{
    const struct address_range range =
        range_of_piece(victim->block, traffic->levels->at[stream].tags.line_shift);
    for (const enum stream *upper = streams_top_down; *upper != stream; upper++) {
        struct level *level = &traffic->levels->at[*upper];
        if (!model_binds(traffic->levels->model, stream, *upper))
            continue;
        for (uint64_t block = range.first >> level->tags.line_shift;
             block <= range.last >> level->tags.line_shift; block++) {
            recall_line(traffic, stream, *upper, &level->tags, block, victim);
            if (level->lent.keys)
                recall_line(traffic, stream, *upper, &level->lent, block, victim);
        }
    }
}

/* `is_plain` says that the level is known to be the first, with whole lines. */
ALWAYS_INLINE void evict(const struct traffic *traffic, enum stream stream,
                         struct tags_victim victim, uint64_t dirty_bits, uint32_t account,
                         bool is_plain)
{
    const struct level *level = &traffic->levels->at[stream];
    if (!is_plain && victim.block != TAGS_NO_BLOCK && cache_is_inclusive(&level->tags.model))
        recall(traffic, stream, &victim);
    if (victim.owner != TAGS_CLEAN)
        write_back(traffic, stream, victim, dirty_bits, FOR_VICTIM);
    else if (level->gives_victims && victim.block != TAGS_NO_BLOCK)
        ask(traffic, level->below,
            &(struct request){range_of_piece(victim.block, level->tags.line_shift), account,
                              COUNTER_WRITES, .purpose = FOR_VICTIM});
}

/* A line that has been placed, and what it has pushed out. */
struct placing {
    uint32_t line;
    struct tags_victim victim;
    uint64_t dirty_bits;
};

ALWAYS_INLINE struct placing place(struct level *level, uint64_t block, bool is_plain)
{
    struct placing placing = {.dirty_bits = 1};
    placing.line = tags_place(&level->tags, block, &placing.victim);
    if (!is_plain && level->sub_blocks) {
        placing.dirty_bits = level_dirty_bits(level, placing.line);
        level->sub_blocks[placing.line] = (struct sub_blocks){0};
    }
    return placing;
}

ALWAYS_INLINE uint64_t bits_of(const struct level *level, struct address_range part)
{
    const uint32_t within = level->tags.model.geometry.line_bytes - 1;
    const uint32_t first = ((uint32_t)part.first & within) >> level->sub_block_shift,
                   last = ((uint32_t)part.last & within) >> level->sub_block_shift;
    return (UINT64_MAX >> (63 - last)) & (UINT64_MAX << first);
}

static enum outcome use_sub_blocks(const struct traffic *traffic, enum stream stream,
                                   const struct request *request, uint32_t line, uint64_t bits)
{
    struct sub_blocks *own = &traffic->levels->at[stream].sub_blocks[line];
    const uint64_t first_uses = own->unused & bits;
    if (request->purpose == FOR_PREFETCH)
        own->unused |= bits & ~own->valid;
    own->valid |= bits;
    if (request->purpose == FOR_PREFETCH || !first_uses)
        return 0;
    own->unused &= ~bits;
    counts_of(traffic, stream, request->account)[ACCOUNT_PREFETCHES_USED] +=
        (uint32_t)__builtin_popcountll(first_uses);
    return OUTCOME_FIRST_USE;
}

/* A write of a whole line is filled first, unless it is a write-back. One of whole sub-blocks is
 * not.
 */
ALWAYS_INLINE void fill_if_needed(const struct traffic *traffic, enum stream stream,
                                  const struct request *request, struct address_range part,
                                  bool is_plain)
{
    const struct level *level = &traffic->levels->at[stream];
    const uint64_t within = (1U << level->sub_block_shift) - 1;
    const struct address_range whole = {part.first & ~within, part.last | within};
    if (is_plain || request->reads || range_bytes(part) < range_bytes(whole) ||
        (request->purpose == FOR_DEMAND && !level->tags.model.sub_block_bytes))
        fill(traffic, stream, request, whole);
}

/* `part` is what the request has of the block. The level's own lines are settled before anything
 * but the fill goes down, as an inclusive level may take them away. */
ALWAYS_INLINE enum outcome touch(const struct traffic *traffic, enum stream stream,
                                 const struct request *request, uint64_t block,
                                 struct address_range part, bool is_plain)
{
    struct level *level = &traffic->levels->at[stream];
    struct tags *cache = &level->tags;
    const uint64_t bits = is_plain || !level->sub_blocks ? 0 : bits_of(level, part);
    struct placing placing = {tags_use(cache, block), .victim = {TAGS_NO_BLOCK, TAGS_CLEAN}};
    const bool missed =
        placing.line == TAGS_ABSENT || (bits && bits & ~level->sub_blocks[placing.line].valid);
    if (missed && (request->reads || !cache->model.write_around)) {
        fill_if_needed(traffic, stream, request, part, is_plain);
        if (placing.line == TAGS_ABSENT || tags_find(cache, block) == TAGS_ABSENT)
            placing = place(level, block, is_plain);
    }
    const bool is_held = placing.line != TAGS_ABSENT;
    const bool keeps_write = request->writes && is_held && !cache->model.write_through;
    enum outcome outcome = missed ? OUTCOME_MISS : 0;
    if (bits && is_held)
        outcome |= use_sub_blocks(traffic, stream, request, placing.line, bits);
    if (bits && keeps_write)
        level->sub_blocks[placing.line].dirty |= bits;
    if (keeps_write)
        make_dirty(traffic, stream, &cache->owners[placing.line], request->account);
    if (missed)
        evict(traffic, stream, placing.victim, placing.dirty_bits, request->account, is_plain);
    if (request->writes && !keeps_write)
        send_write(traffic, stream, request->account, part, request->purpose);
    return outcome;
}

/* When a dirty line leaves is not known, so its bytes are counted at once. */
static enum outcome touch_under_opt(const struct traffic *traffic, enum stream stream,
                                    const struct request *request, uint64_t block,
                                    struct address_range part)
{
    struct level *level = &traffic->levels->at[stream];
    bool missed;
    struct opt_block *known = opt_use(&level->opt, block, &missed);
    if (missed)
        fill_if_needed(traffic, stream, request, part, false);
    if (request->writes && level->tags.model.write_through) {
        send_write(traffic, stream, request->account, part, request->purpose);
    } else if (request->writes && !known->is_dirty) {
        known->is_dirty = true;
        counts_of(traffic, stream, request->account)[COUNTER_WRITEBACKS]++;
        counts_of(traffic, stream, request->account)[COUNTER_BYTES_OUT] +=
            level->tags.model.geometry.line_bytes;
    }
    return missed ? OUTCOME_MISS : 0;
}

static void lend(struct level *level, uint64_t block, uint32_t owner)
{
    struct tags_victim victim;
    level->lent.owners[tags_place(&level->lent, block, &victim)] = owner;
    if (victim.block != TAGS_NO_BLOCK)
        host_fail("an exclusive level has lent more lines than those above it can hold");
}

/* An exclusive level gives its line up, or lets it pass from below. */
static enum outcome hand_up(const struct traffic *traffic, enum stream stream,
                            const struct request *request, uint64_t block)
{
    struct level *level = &traffic->levels->at[stream];
    const uint32_t line = tags_find(&level->tags, block);
    if (line == TAGS_ABSENT) {
        fill(traffic, stream, request, request->range);
        return OUTCOME_MISS;
    }
    const enum outcome outcome =
        level->sub_blocks ? use_sub_blocks(traffic, stream, request, line, 1) : 0;
    if (level->tags.owners[line] != TAGS_CLEAN)
        lend(level, block, level->tags.owners[line]);
    tags_drop(&level->tags, line);
    return outcome;
}

/* An exclusive level takes a victim in, or the dirty data of a line that stays above. */
static void take_in(const struct traffic *traffic, enum stream stream,
                    const struct request *request)
{
    struct level *level = &traffic->levels->at[stream];
    const uint64_t block = request->range.first >> level->tags.line_shift;
    const uint32_t loan = tags_find(&level->lent, block);
    struct placing placing = {tags_use(&level->tags, block), .victim = {TAGS_NO_BLOCK, TAGS_CLEAN}};
    uint32_t owner = placing.line == TAGS_ABSENT ? TAGS_CLEAN : level->tags.owners[placing.line];
    if (loan != TAGS_ABSENT) {
        owner = level->lent.owners[loan];
        tags_drop(&level->lent, loan);
    }
    if (request->writes)
        make_dirty(traffic, stream, &owner, request->account);
    if (placing.line == TAGS_ABSENT && request->purpose == FOR_COPY_BACK) {
        lend(level, block, owner);
        return;
    }
    if (placing.line == TAGS_ABSENT)
        placing = place(level, block, false);
    level->tags.owners[placing.line] = owner;
    if (level->sub_blocks)
        level->sub_blocks[placing.line].valid = 1;
    evict(traffic, stream, placing.victim, 1, request->account, false);
}

static enum outcome touch_any(const struct traffic *traffic, enum stream stream,
                              const struct request *request, uint64_t block)
{
    const struct level *level = &traffic->levels->at[stream];
    const struct cache_model *model = &level->tags.model;
    const struct address_range part =
        range_overlap(request->range, range_of_piece(block, level->tags.line_shift));
    if (policy_is_opt(model->policy))
        return touch_under_opt(traffic, stream, request, block, part);
    if (cache_is_exclusive(model) && request->purpose == FOR_DEMAND &&
        (request->cause != COUNTER_FETCHES || cache_binds_instructions(model)))
        return hand_up(traffic, stream, request, block);
    return touch(traffic, stream, request, block, part, false);
}

static bool is_held_above(const struct levels *levels, enum stream stream, uint64_t block)
{
    for (const struct level *upper = levels->at; upper < levels->at + STREAM_COUNT; upper++)
        if (upper->gives_victims && upper->below == stream &&
            tags_find(&upper->tags, block) != TAGS_ABSENT)
            return true;
    return false;
}

static void prefetch(const struct traffic *traffic, struct prefetch_order order)
{
    const struct levels *levels = traffic->levels;
    const struct level *level = &levels->at[order.stream];
    const uint64_t block = order.address >> level->tags.line_shift;
    const struct request request = {
        range_of_piece(order.address >> level->sub_block_shift, level->sub_block_shift),
        order.account, order.cause, .reads = true, .purpose = FOR_PREFETCH};
    if (request.range.last == UINT64_MAX && model_shortest_line(levels->model) == 1)
        return; /* that byte is in no line */
    if (bypass_has(&levels->model->bypass, STEP_FETCH, request.range.first) ||
        (cache_is_exclusive(&level->tags.model) && is_held_above(levels, order.stream, block)))
        return;
    counts_of(traffic, order.stream, order.account)[ACCOUNT_PREFETCHES] +=
        touch_any(traffic, order.stream, &request, block) & OUTCOME_MISS;
}

/* The address to prefetch after a request; or one in its last sub-block, for none. */
static uint64_t look_ahead(struct levels *levels, enum stream stream, const struct request *request,
                           enum outcome outcome)
{
    struct level *level = &levels->at[stream];
    const struct cache_model *model = &level->tags.model;
    const uint64_t last = request->range.last;
    if (model->prefetch == PREFETCH_STRIDE) {
        const bool is_trained =
            request->cause != COUNTER_FETCHES &&
            (request->reads || (stream_is_first_level(stream) && !model->write_around));
        return last + (is_trained
                           ? strides_learn(&level->strides, levels->accessor, request->range.first)
                           : 0);
    }
    const bool goes_on = model->prefetch == PREFETCH_ALWAYS || outcome & OUTCOME_MISS ||
                         (model->prefetch == PREFETCH_TAGGED && outcome);
    const uint64_t next = (last | ((1U << level->sub_block_shift) - 1)) + 1;
    return request->reads && goes_on && next ? next : last;
}

static void consider_prefetch(const struct traffic *traffic, enum stream stream,
                              const struct request *request, enum outcome outcome)
{
    struct levels *levels = traffic->levels;
    const struct prefetch_order order = {
        look_ahead(levels, stream, request, outcome), stream,
        request->cause == COUNTER_FETCHES ? COUNTER_FETCHES : COUNTER_READS, request->account};
    if (!((order.address ^ request->range.last) >> levels->at[stream].sub_block_shift))
        return;
    if (levels->delays_prefetches)
        *ARRAY_PUSH(levels->delayed) = order;
    else
        prefetch(traffic, order);
}

static void ask(const struct traffic *traffic, enum stream stream, const struct request *request)
{
    const struct tags *cache = &traffic->levels->at[stream].tags;
    if (cache_is_exclusive(&cache->model) && !request->reads) {
        take_in(traffic, stream, request);
        return;
    }
    enum outcome outcome = 0;
    for (uint64_t block = request->range.first >> cache->line_shift;
         block <= request->range.last >> cache->line_shift; block++)
        outcome |= touch_any(traffic, stream, request, block);
    uint64_t *counts = counts_of(traffic, stream, request->account);
    counts[request->cause]++;
    counts[misses_of(request->cause)] += outcome & OUTCOME_MISS;
    const struct onlooker *onlooker = traffic->levels->onlooker;
    if (UNLIKELY(onlooker) && outcome & OUTCOME_MISS)
        onlooker->see_miss(onlooker->context, stream, request->cause, request->range,
                           account_site(request->account));
    if (cache->model.prefetch)
        consider_prefetch(traffic, stream, request, outcome);
}

static void prefetch_delayed(const struct traffic *traffic)
{
    struct levels *levels = traffic->levels;
    for (size_t i = 0; i < levels->delayed.count; i++)
        prefetch(traffic, levels->delayed.at[i]);
    levels->delayed.count = 0;
}

void traffic_copy_back(const struct traffic *traffic, enum stream stream, struct tags_victim line,
                       uint64_t dirty_bits)
{
    write_back(traffic, stream, line, dirty_bits, FOR_COPY_BACK);
    prefetch_delayed(traffic);
}

ALWAYS_INLINE enum stream stream_of(const struct levels *levels, const struct wide_touch *line)
{
    return tag_kind(line->tag) == STEP_FETCH ? levels->fetch_stream : levels->data_stream;
}

ALWAYS_INLINE struct request request_of(const struct levels *levels, const struct wide_touch *first,
                                        const struct wide_touch *last)
{
    const enum step_kind kind = tag_kind(first->tag);
    const uint32_t shift = levels->at[stream_of(levels, first)].tags.line_shift;
    return (struct request){
        {(first->block << shift) + first->bytes.first, (last->block << shift) + last->bytes.last},
        account_of(tag_site(first->tag)),
        counter_of_kind(kind),
        .reads = kind != STEP_WRITE,
        .writes = kind & TAG_DIRTIES};
}

static void run_plain(const struct traffic *traffic, const struct wide_touch *line,
                      const struct wide_touch *end)
{
    for (enum outcome outcome = 0; line < end; line++) {
        const enum stream stream = stream_of(traffic->levels, line);
        const struct request request = request_of(traffic->levels, line, line);
        outcome |= touch(traffic, stream, &request, line->block, request.range, true);
        if (outcome && !(line->tag & TAG_CONTINUES)) {
            counts_of(traffic, stream, request.account)[misses_of(request.cause)]++;
            outcome = 0;
        }
    }
}

/* Does the first level's request if it is a hit that changes only the order of its set. */
ALWAYS_INLINE bool hits_quietly(struct level *level, const struct request *request, uint64_t block)
{
    struct tags *cache = &level->tags;
    if (policy_is_opt(cache->model.policy))
        return false;
    uint32_t *const guess = &level->guesses[block % LEVEL_GUESSES];
    const uint32_t line = cache->keys[*guess] == block + 1 ? *guess : tags_find(cache, block);
    if (line == TAGS_ABSENT || (request->writes & (cache->owners[line] == TAGS_CLEAN)))
        return false;
    *guess = line;
    if (level->sub_blocks) {
        const struct sub_blocks *own = &level->sub_blocks[line];
        const uint64_t dirty_if_needed = own->dirty | ((uint64_t)request->writes - 1);
        if (bits_of(level, request->range) & ~(own->valid & ~own->unused & dirty_if_needed))
            return false;
    }
    tags_note_use(cache, order_set_of(&cache->order, block), line, false);
    return true;
}

/* Where the strip can drop little, most accesses are quiet hits, and are spared the general way. */
ALWAYS_INLINE void ask_first_level(const struct traffic *traffic, const struct request *request,
                                   const struct wide_touch *first)
{
    const enum stream stream = stream_of(traffic->levels, first);
    struct level *level = &traffic->levels->at[stream];
    if (first->tag & TAG_CONTINUES || !hits_quietly(level, request, first->block))
        ask(traffic, stream, request);
    else if (level->tags.model.prefetch >= PREFETCH_ALWAYS)
        consider_prefetch(traffic, stream, request, 0);
}

void traffic_run(const struct traffic *traffic, const struct wide_touch *touches, size_t count)
{
    struct levels *levels = traffic->levels;
    if (levels->is_plain && !levels->onlooker) {
        run_plain(traffic, touches, touches + count);
        return;
    }
    const struct bypass *bypass = &levels->model->bypass;
    for (const struct wide_touch *last = touches; last < touches + count; last++) {
        const struct wide_touch *first = last;
        while (last->tag & TAG_CONTINUES)
            last++;
        const struct request request = request_of(levels, first, last);
        const bool is_fetch = request.cause == COUNTER_FETCHES;
        if (levels->onlooker)
            levels->onlooker->see_access(levels->onlooker->context);
        if (is_fetch)
            levels->accessor = (struct accessor){.instruction = request.range.first};
        if (!is_fetch || !bypass->shows_fetches ||
            !bypass_has(bypass, STEP_FETCH, request.range.first))
            ask_first_level(traffic, &request, first);
        if (levels->delayed.count)
            prefetch_delayed(traffic);
        levels->has_fetched |= is_fetch;
        levels->accessor.ordinal +=
            !is_fetch && levels->has_fetched && levels->accessor.ordinal < STRIDES_LAST_ORDINAL;
    }
}

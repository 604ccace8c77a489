#include "front/front.h"

void front_init(struct front *front, const struct setup *setup, struct backend *const *backends,
                uint32_t count, struct lanes_host host)
{
    front->setup = setup;
    front->shared.host = host;
    front->collecting = true;
    front->has_byte_lines = setup->is_hierarchy && model_shortest_line(&setup->model) == 1;
    front->shared.thread = 1;
    front->shared.pages = setup->physical_tags ? pages_create() : NULL;
    routes_init(&front->routes, setup, backends, count);
    sites_init(&front->shared.sites, setup->variables.are_kept);
    front->routes.folding.variables = front->variables =
        variables_create(setup, &front->shared.sites);
    blocks_init(&front->blocks, &front->shared.sites, front->routes.folding);
    passages_init(&front->repeats.passages, &front->routes, host.kernel, &front->blocks,
                  &front->shared.touches);
    repeats_init(&front->repeats, &setup->tuning, passages_suit(&front->routes));
    for (uint32_t i = 0; i < BATCH_CAPACITY; i++)
        front->all[STREAM_I].origin[i] = front->all[STREAM_D].origin[i] = i;
}

#define FOR_LANES(lane, front, lanes)                                                              \
    for (struct lane * (lane) = (lanes); (lane) < (lanes) + (front)->routes.count; (lane)++)

static void drop_lanes(struct front *front, size_t place)
{
    struct lane *lanes = front->living.at[place].lanes;
    FOR_LANES (lane, front, lanes)
        lane_free(lane);
    host_free(lanes, front->routes.count * sizeof *lanes);
    front->living.at[place] = front->living.at[--front->living.count];
    front->running = NULL;
    footprints_forget(&front->blocks.footprints);
}

void front_free(struct front *front)
{
    while (front->living.count)
        drop_lanes(front, 0);
    ARRAY_FREE(front->living);
    ARRAY_FREE(front->calls);
    losses_free(&front->losses);
    if (front->variables)
        variables_destroy(front->variables);
    ARRAY_FREE(front->shared.parts.list);
    passages_free(&front->repeats.passages);
    blocks_free(&front->blocks);
    sites_free(&front->shared.sites);
    if (front->shared.pages)
        pages_destroy(front->shared.pages);
}

/* The place of the thread's own caches, or the number of all. */
static size_t find_lanes(const struct front *front, uint32_t thread)
{
    size_t place = 0;
    while (place < front->living.count && front->living.at[place].thread != thread)
        place++;
    return place;
}

static struct lane *running_lanes(struct front *front)
{
    size_t place = find_lanes(front, front->shared.thread);
    if (place < front->living.count)
        return front->living.at[place].lanes;
    struct lane *lanes = host_alloc(front->routes.count * sizeof *lanes);
    for (uint32_t i = 0; i < front->routes.count; i++)
        lane_init(&lanes[i], &front->shared, &front->routes.at[i]);
    *ARRAY_PUSH(front->living) = (struct thread_lanes){front->shared.thread, lanes};
    return lanes;
}

static void feed_merged(struct front *front, enum stream stream)
{
    FOR_LANES (lane, front, front->running)
        if (lane->route->intakes->grid.stream == stream)
            lane_feed(lane, &front->merged, NULL);
    front->ll_accesses += stream == STREAM_LL ? front->merged.count : 0;
    front->merged.count = 0;
}

ALWAYS_INLINE void add_to_unified(void *context, enum stream stream, uint64_t address, uint64_t op)
{
    (void)stream;
    struct front *front = context;
    accesses_add(&front->merged, address, op);
    if (front->merged.count == BATCH_FILL)
        feed_merged(front, STREAM_U);
}

/* LL is asked for all that the reference cache saw, a fetch's lead included. */
ALWAYS_INLINE void add_to_ll(void *context, enum stream stream, uint64_t address, uint64_t op)
{
    struct front *front = context;
    uint32_t tag = (uint32_t)op;
    front->shared.sites.all.at[tag_site(tag)].ll_accesses[tag_kind(tag)]++;
    uint32_t lead = stream == STREAM_I ? op_lead(op) : 0;
    accesses_add(&front->merged, address - lead,
                 op_make(tag, lead + op_bytes(op, front->routes.ll_helper_bytes)));
    if (front->merged.count == BATCH_FILL)
        feed_merged(front, STREAM_LL);
}

static const struct picks *pick_all(struct front *front)
{
    front->all[STREAM_I].count = front->batch.fetches.count;
    front->all[STREAM_D].count = front->batch.data.count;
    return front->all;
}

/* With lines of one byte, the number of the last line is that which stands for none. */
static void refuse_end_of_memory(const struct accesses *accesses)
{
    for (size_t i = 0; i < accesses->count; i++)
        if (accesses->address[i] > UINT64_MAX - 4 * MAX_LINE_BYTES)
            host_fail("lines of 1 byte cannot be simulated in the last 256 KiB below 2^64");
}

static void flush_batch(struct front *front)
{
    struct batch *batch = &front->batch;
    struct picks *misses = front->misses;
    if (!batch->fetches.count && !batch->data.count)
        return;
    if (!front->running)
        front->running = running_lanes(front);
    if (front->variables)
        variables_charge(front->variables, batch);
    if (bypass_is_used(&front->setup->model.bypass))
        bypass_sift(&front->setup->model.bypass, batch, pick_all(front), &front->shared.sites,
                    &front->bypassed);

    if (front->has_byte_lines) {
        refuse_end_of_memory(&batch->fetches);
        refuse_end_of_memory(&batch->data);
    }

    misses[STREAM_I].count = misses[STREAM_D].count = 0;
    FOR_LANES (lane, front, front->running) {
        enum stream stream = lane->route->intakes->grid.stream;
        if (lane->route->intake_count > 1)
            lane_feed_both(lane, batch);
        else if (stream <= STREAM_D)
            lane_feed(lane, stream == STREAM_I ? &batch->fetches : &batch->data, &misses[stream]);
    }
    if (front->routes.takes[STREAM_U]) {
        const struct picks *all = pick_all(front);
        batch_merge(batch, &all[STREAM_I], &all[STREAM_D], add_to_unified, front);
        feed_merged(front, STREAM_U);
    }
    batch_merge(batch, &misses[STREAM_I], &misses[STREAM_D], add_to_ll, front);
    feed_merged(front, STREAM_LL);
    batch->fetches.count = batch->data.count = 0;
}

static uint64_t current_context(const struct front *front)
{
    return front->collecting ? context_make(front->shared.thread, front->path) : CONTEXT_UNCOUNTED;
}

/* Deals with a record that the kernel could not expand, or makes it one that it can. Returns the
 * record to go on with. */
static const uint64_t *run_slowly(struct front *front, const uint64_t *record, const uint64_t *end)
{
    uint32_t number = (uint32_t)record[0];
    const uint64_t *next = record + 1 + (size_t)(record[0] >> 32);
    if (number == STOP_CONTEXT) {
        front->path = (uint32_t)(record[1] >> 1);
        front->collecting = record[1] & 1;
        if (record[1] & EVENT_BY_CALL) {
            ARRAY_RESERVE(front->calls, (size_t)front->path + 1);
            front->calls.at[front->path]++;
        }
    }
    if (front->variables && event_is_placement(record))
        variables_place(front->variables, &front->batch, record);
    if (number < STOP_FIRST_OF_BLOCKS)
        return next;
    struct stop *stop = &front->blocks.stops.at[number];
    if (stop->is_lone)
        return front->shared.host.kernel->expand_lone(
            &front->blocks, sites_number(&front->shared.sites, current_context(front), 0), record,
            end, &front->batch);
    blocks_bind(&front->blocks, stop, current_context(front));
    const struct block *block = &front->blocks.all.at[stop->block];
    if (!block->stepwise)
        return record;
    struct step_cursor cursor = {stop, record + 1, 0, number - block->first_stop + 1};
    while (!blocks_step(&front->blocks, &cursor, &front->batch))
        flush_batch(front);
    return next;
}

static void run_records(struct front *front, struct piece piece)
{
    for (const uint64_t *words = piece.words, *end = words + piece.count; words < end;) {
        words = front->shared.host.kernel->expand(&front->blocks, current_context(front), words,
                                                  end, &front->batch);
        if (batch_is_full(&front->batch))
            flush_batch(front);
        else if (words < end)
            words = run_slowly(front, words, end);
    }
}

static void run_passage(struct front *front, const struct passage *passage)
{
    struct batch *batch = &front->batch;
    if (((batch->fetches.count + passage->fetch_count) |
         (batch->data.count + passage->data_count)) >= BATCH_FILL)
        flush_batch(front);
    front->shared.host.kernel->recall(passage, batch);
    footprints_forget(&front->blocks.footprints);
}

void front_flush(struct front *front)
{
    run_records(front, repeats_drain(&front->repeats));
    flush_batch(front);
}

void front_run(struct front *front, uint32_t thread, const uint64_t *words, size_t count)
{
    if (thread != front->shared.thread) {
        front_flush(front);
        front->shared.thread = thread;
        if (front->setup->private_caches)
            front->running = NULL;
        footprints_forget(&front->blocks.footprints);
    }
    repeats_offer(&front->repeats, words, count);
    for (struct piece piece; repeats_next(&front->repeats, current_context(front), &piece);)
        if (piece.passage)
            run_passage(front, piece.passage);
        else
            run_records(front, piece);
}

static void forget_recent(struct front *front, uint64_t first, uint64_t last)
{
    footprints_forget(&front->blocks.footprints);
    for (size_t i = 0; i < front->living.count; i++)
        FOR_LANES (lane, front, front->living.at[i].lanes)
            lane_forget(lane, first, last);
}

void front_map(struct front *front, struct mapping mapping)
{
    pages_map(front->shared.pages, mapping);
    forget_recent(front, 0, UINT64_MAX);
}

void front_end_thread(struct front *front, uint32_t thread)
{
    size_t place = find_lanes(front, thread);
    if (place < front->living.count)
        drop_lanes(front, place);
}

struct upkeep_order {
    struct front *front;
    enum upkeep_kind kind;
    const struct invalidation *invalidation;
};

static void upkeep_bytes(void *context, uint64_t first, uint64_t last)
{
    const struct upkeep_order *order = context;
    for (size_t i = 0; i < order->front->living.count; i++)
        FOR_LANES (lane, order->front, order->front->living.at[i].lanes)
            lane_upkeep(lane, order->kind, (struct address_range){first, last},
                        order->invalidation);
}

/* With physical tags a line's other addresses share its set of the strip, and so are forgotten too.
 */
void front_upkeep(struct front *front, const struct item *item)
{
    const uint64_t shift =
        item->last == UINT64_MAX ? 0 : variables_shift_at(front->variables, item->first);
    struct invalidation invalidation = {{item->first + shift, item->last + shift},
                                        blocks_location(&front->blocks, item->stop),
                                        &front->shared.sites,
                                        &front->losses};
    if (item->kind == ITEM_INVALIDATE_ALL)
        invalidation.range = (struct address_range){0, UINT64_MAX};
    const uint64_t first = invalidation.range.first, last = invalidation.range.last;
    const bool is_all = first == 0 && last == UINT64_MAX;
    struct upkeep_order order = {front, UPKEEP_INVALIDATE, &invalidation};
    if (item->kind == ITEM_COPY_BACK || is_all)
        order = (struct upkeep_order){front, .kind = item->kind == ITEM_COPY_BACK ? UPKEEP_COPY_BACK
                                                                                  : UPKEEP_EMPTY};
    if (first > last)
        return;
    forget_recent(front, first, last);
    if (is_all || !front->shared.pages)
        upkeep_bytes(&order, first, last);
    else
        pages_visit(front->shared.pages, first, last, upkeep_bytes, &order);
}

void front_settle(struct front *front)
{
    passages_settle(&front->repeats.passages);
    blocks_settle(&front->blocks);
    if (front->variables)
        variables_settle(front->variables);
}

void front_unbind(struct front *front)
{
    repeats_clear(&front->repeats);
    if (front->variables)
        variables_forget_seats(front->variables);
    blocks_unbind(&front->blocks);
}

void front_forget_counts(struct front *front)
{
    sites_forget_counts(&front->shared.sites);
    front->bypassed = (struct bypassed){{0}};
    ARRAY_FREE(front->calls);
    losses_free(&front->losses);
}

#include "front/lane.h"

_Static_assert(sizeof(struct touch) == sizeof(uint64_t), "a touch is one word of a job");

void lane_init(struct lane *lane, struct lanes_shared *shared, const struct route *route)
{
    *lane = (struct lane){.shared = shared, .route = route};
    for (uint32_t i = 0; i < route->intake_count; i++)
        strip_init(&lane->strips[i], &route->intakes[i]);
    if (route->reference.bytes && !shared->pages)
        reference_init(&lane->reference, route->reference);
    if (route->backend && route->backend->kind->open)
        lane->caches = route->backend->kind->open(route->backend);
    uint32_t longest = route->backend ? route->backend->longest_line_bytes : 0;
    touched_init(&lane->touched, longest ? longest : route->intakes->grid.line_bytes);
}

void lane_free(struct lane *lane)
{
    for (uint32_t i = 0; i < lane->route->intake_count; i++)
        strip_free(&lane->strips[i]);
    reference_free(&lane->reference);
    touched_clear(&lane->touched);
    if (lane->caches)
        lane->route->backend->kind->close(lane->route->backend, lane->caches);
}

static bool takes_labels(const struct lane *lane)
{
    return !lane->route->backend || lane->route->backend->form == FORM_LABELS;
}

static void deliver(const struct lane *lane, const void *touches, size_t bytes)
{
    const struct lanes_shared *shared = lane->shared;
    struct job job = {lane->caches, shared->thread, (uint32_t)shared->sites.all.count,
                      (uint32_t)(bytes / sizeof(uint64_t))};
    if (bytes && lane->route->backend)
        shared->host.deliver(shared->host.context, lane->route->backend, job, touches);
}

static void feed_labels(struct lane *lane, const struct accesses *accesses, struct picks *misses)
{
    const struct front_kernel *kernel = lane->shared->host.kernel;
    struct touches *touches = &lane->shared->touches;
    for (size_t next = 0; next < accesses->count;) {
        next = kernel->strip(lane->strips, accesses, next, touches);
        stale_mark(&lane->strips->stale, touches);
        /* An alias that has changed hands meanwhile was that of a block that no cache holds. */
        if (touched_spend(&lane->touched, touches->count))
            for (size_t i = 0; i < touches->count; i++)
                touched_add(&lane->touched, strip_address(lane->strips, touches->at[i].label));
        if (lane->reference.rows)
            kernel->find_misses(&lane->reference, touches, misses);
        deliver(lane, touches->at, touches->count * sizeof *touches->at);
    }
}

static const struct picks *pick(struct lane *lane, uint32_t intake, const struct accesses *accesses)
{
    struct lanes_shared *shared = lane->shared;
    struct picks *kept = &shared->kept[intake];
    if (lane->strips[intake].spared != SPARE_NOTHING) {
        shared->host.kernel->pick(&lane->strips[intake], accesses, &shared->touches, kept);
        return kept;
    }
    kept->count = accesses->count;
    for (uint32_t i = 0; i < accesses->count; i++)
        kept->origin[i] = i;
    return kept;
}

/* How one intake's accesses become wide touches. A copy of this stays in registers. */
struct widener {
    uint32_t intake, line_bits;
    enum touch_form form;
    struct pages *pages;
    uint64_t rare; /* the bits of an op that change which bytes it has */
};

ALWAYS_INLINE struct widener widener_of(const struct lane *lane, uint32_t number,
                                        enum touch_form form, struct pages *pages)
{
    const struct intake *intake = &lane->route->intakes[number];
    uint64_t rare = intake->grid.stream == STREAM_I ? 0 : OP_HELPER;
    return (struct widener){number, lane->strips[number].line_bits, form, pages,
                            intake->takes_leads ? OP_LEAD : rare};
}

ALWAYS_INLINE void put_touch(struct wide_touch *touch, struct widener widener, uint64_t first,
                             uint64_t last, uint32_t tag)
{
    touch->block = pages_tag(widener.pages, first >> widener.line_bits, widener.line_bits);
    touch->tag = tag;
    if (widener.form == FORM_BYTES) {
        touch->bytes.first = (uint16_t)(first & ((1U << widener.line_bits) - 1));
        touch->bytes.last = (uint16_t)(last & ((1U << widener.line_bits) - 1));
    } else {
        touch->index = (uint32_t)(first >> widener.line_bits);
    }
}

/* Takes any one access, and returns the next free touch. */
static struct wide_touch *cut(const struct lane *lane, uint32_t number, uint64_t address,
                              uint64_t op, struct wide_touch *touch)
{
    struct widener widener =
        widener_of(lane, number, lane->route->backend->form, lane->shared->pages);
    const struct intake *intake = &lane->route->intakes[number];
    const uint64_t within = intake->grid.line_bytes - 1,
                   last = last_byte(address, op_bytes(op, intake->helper_bytes));
    for (address -= intake->takes_leads ? op_lead(op) : 0; (address | within) < last;
         address = (address | within) + 1)
        put_touch(touch++, widener, address, within, (uint32_t)op | TAG_CONTINUES);
    put_touch(touch, widener, address, last, (uint32_t)op);
    return touch + 1;
}

static void note_wide(struct lane *lane, const struct wide_touch *touch,
                      const struct wide_touch *end)
{
    if (!touched_spend(&lane->touched, (size_t)(end - touch)))
        return;
    for (; touch < end; touch++) {
        bool is_second = lane->route->intake_count > 1 && tag_kind(touch->tag) != STEP_FETCH;
        touched_add(&lane->touched, touch->block << lane->strips[is_second].line_bits);
    }
}

struct gathering {
    struct lane *lane;
    struct widener wideners[2]; /* by stream, or the first for all */
    struct wide_touch *next;
};

ALWAYS_INLINE void deliver_wide(struct gathering *gathering)
{
    struct wide_touch *first = gathering->lane->shared->wide;
    note_wide(gathering->lane, first, gathering->next);
    deliver(gathering->lane, first, (size_t)(gathering->next - first) * sizeof *first);
    gathering->next = first;
}

ALWAYS_INLINE void gather(void *context, enum stream stream, uint64_t address, uint64_t op)
{
    struct gathering *gathering = context;
    struct widener widener = gathering->wideners[stream];
    uint64_t last = address + op_extent(op);
    if (LIKELY(!((address ^ last) >> widener.line_bits | (op & widener.rare)))) {
        put_touch(gathering->next++, widener, address, last, (uint32_t)op);
        return;
    }
    gathering->next = cut(gathering->lane, widener.intake, address, op, gathering->next);
    if (gathering->next - gathering->lane->shared->wide >= BATCH_CAPACITY)
        deliver_wide(gathering);
}

ALWAYS_INLINE void feed_wide(struct lane *lane, const struct accesses *accesses,
                             const struct picks *kept, enum touch_form form, struct pages *pages)
{
    struct gathering gathering = {lane, {widener_of(lane, 0, form, pages)}, lane->shared->wide};
    for (const uint32_t *origin = kept->origin, *end = origin + kept->count; origin < end; origin++)
        gather(&gathering, 0, accesses->address[*origin], accesses->op[*origin]);
    deliver_wide(&gathering);
}

static void find_physical_misses(struct lane *lane, const struct accesses *accesses,
                                 const struct picks *kept, struct picks *misses)
{
    struct wide_touch *touches = lane->shared->wide;
    for (const uint32_t *origin = kept->origin; origin < kept->origin + kept->count; origin++) {
        const struct wide_touch *end =
            cut(lane, 0, accesses->address[*origin], accesses->op[*origin], touches);
        note_wide(lane, touches, end);
        misses->origin[misses->count] = *origin;
        misses->count +=
            lane->route->backend->kind->misses(lane->caches, touches, (size_t)(end - touches));
    }
}

static void feed_uses(struct lane *lane, const struct accesses *accesses)
{
    const struct intake *intake = lane->route->intakes;
    struct line_use *uses = lane->shared->uses;
    for (size_t next = 0; next < accesses->count;) {
        const size_t count = uses_gather(intake, accesses, &next, uses);
        if (touched_spend(&lane->touched, count))
            for (size_t i = 0; i < count; i++)
                touched_add(&lane->touched,
                            uses[i].part << uses_part_bits(intake->grid.line_bytes));
        deliver(lane, uses, count * sizeof *uses);
    }
}

void lane_feed(struct lane *lane, const struct accesses *accesses, struct picks *misses)
{
    if (takes_labels(lane)) {
        feed_labels(lane, accesses, misses);
        return;
    }
    enum touch_form form = lane->route->backend->form;
    if (form == FORM_USES) {
        feed_uses(lane, accesses);
        return;
    }
    const struct picks *kept = pick(lane, 0, accesses);
    if (lane->route->reference.bytes)
        find_physical_misses(lane, accesses, kept, misses);
    else if (lane->shared->pages)
        feed_wide(lane, accesses, kept, form, lane->shared->pages);
    else if (form == FORM_BLOCKS) /* each common case gets a loop of its own */
        feed_wide(lane, accesses, kept, FORM_BLOCKS, NULL);
    else
        feed_wide(lane, accesses, kept, FORM_BYTES, NULL);
}

void lane_feed_both(struct lane *lane, const struct batch *batch)
{
    const struct picks *fetches = pick(lane, STREAM_I, &batch->fetches);
    const struct picks *data = pick(lane, STREAM_D, &batch->data);
    struct gathering gathering = {lane,
                                  {widener_of(lane, STREAM_I, FORM_BYTES, NULL),
                                   widener_of(lane, STREAM_D, FORM_BYTES, NULL)},
                                  lane->shared->wide};
    batch_merge(batch, fetches, data, gather, &gathering);
    deliver_wide(&gathering);
}

void lane_forget(struct lane *lane, uint64_t first, uint64_t last)
{
    for (uint32_t i = 0; i < lane->route->intake_count; i++)
        strip_forget(&lane->strips[i], first, last);
}

/* A back end that shares its lane with a reference cache holds all that this does. */
static void list_lines(void *context)
{
    struct lane *lane = context;
    if (lane->route->backend)
        lane->route->backend->kind->list_lines(lane->caches, lane->strips, &lane->touched);
    else
        strip_list_held(lane->strips, reference_holder(&lane->reference), &lane->touched);
}

static void empty(struct lane *lane)
{
    struct backend *backend = lane->route->backend;
    if (backend)
        backend->kind->upkeep(backend, lane->caches, (struct upkeep){.kind = UPKEEP_EMPTY});
    if (lane->reference.rows)
        reference_empty(&lane->reference);
    stale_free(&lane->strips->stale);
    touched_clear(&lane->touched);
}

void lane_upkeep(struct lane *lane, enum upkeep_kind kind, struct address_range range,
                 const struct invalidation *invalidation)
{
    struct backend *backend = lane->route->backend;
    if (backend ? !backend->kind->upkeep : kind == UPKEEP_COPY_BACK)
        return;
    if (kind == UPKEEP_EMPTY && !(backend && backend->longest_line_bytes)) {
        empty(lane);
        return;
    }
    struct ranges *parts = &lane->shared->parts;
    if (!backend || !backend->prefetches)
        touched_earn(&lane->touched, range, list_lines, lane);
    touched_take(&lane->touched, range, kind != UPKEEP_COPY_BACK, parts);
    struct upkeep upkeep = {kind, parts->list.at, parts->list.count, lane->strips, invalidation};
    if (!upkeep.range_count)
        return;
    if (backend)
        backend->kind->upkeep(backend, lane->caches, upkeep);
    else
        for (const struct address_range *part = upkeep.ranges;
             part < upkeep.ranges + upkeep.range_count; part++)
            strip_invalidate(lane->strips, reference_holder(&lane->reference), part->first,
                             part->last);
}

#include "cli/stacks/router.h"

#include "cli/stacks/set_stacks.h"
#include "cli/support/errors.h"
#include "core/filter.h"

#include <stdlib.h>

struct site_accesses {
    uint64_t first_level[COUNTER_WRITES + 1], last_level[COUNTER_WRITES + 1];
};

/* All the caches of one thread, or of all if they are shared. */
struct thread_caches {
    uint64_t thread;
    struct set_stacks *filters[STREAM_D + 1]; /* the reference L1s; null without a probe of LL */
    void **of_probe;
};

struct router {
    struct sweep sweep;
    struct probe_list probes;
    bool wants_ll;
    uint32_t filter_line_bits[STREAM_D + 1];
    uint32_t helper_line_bits;
    struct pages *pages;
    struct access_reader *reader;
    ARRAY(struct site_accesses) sites;
    ARRAY(struct thread_caches) living;
    uint64_t thread;
    struct access streams[STREAM_COUNT][ACCESS_MAX_BATCH];
};

static size_t find_caches(const struct router *router, uint64_t thread)
{
    size_t place = 0;
    while (place < router->living.count && router->living.at[place].thread != thread)
        place++;
    return place;
}

static const struct thread_caches *running_caches(struct router *router)
{
    size_t place = find_caches(router, router->thread);
    if (place < router->living.count)
        return &router->living.at[place];
    struct thread_caches caches = {router->thread,
                                   .of_probe = allocate(router->probes.list.count, sizeof(void *))};
    for (enum stream stream = STREAM_I; router->wants_ll && stream <= STREAM_D; stream++) {
        struct grid grid = filter_grid(router->sweep.reference[stream]);
        caches.filters[stream] = set_stacks_create(&grid, false);
    }
    for (size_t i = 0; i < router->probes.list.count; i++)
        caches.of_probe[i] = router->probes.list.at[i]->kind->open(router->probes.list.at[i]);
    *ARRAY_PUSH(router->living) = caches;
    return &router->living.at[place];
}

static void drop_caches(struct router *router, size_t place)
{
    struct thread_caches *caches = &router->living.at[place];
    for (enum stream stream = STREAM_I; router->wants_ll && stream <= STREAM_D; stream++)
        set_stacks_destroy(caches->filters[stream]);
    for (size_t i = 0; i < router->probes.list.count; i++)
        router->probes.list.at[i]->kind->close(caches->of_probe[i]);
    free(caches->of_probe);
    *caches = router->living.at[--router->living.count];
}

static void drop_all_caches(struct router *router)
{
    while (router->living.count)
        drop_caches(router, 0);
}

static inline bool misses_filter(const struct router *router, struct set_stacks *filter,
                                 uint32_t line_bits, const struct access *access)
{
    bool missed = false;
    uint64_t block = access->address >> line_bits;
    uint64_t last = access_last_byte(access, line_bits) >> line_bits;
    do {
        uint64_t tag = pages_tag(router->pages, block, line_bits);
        if (UNLIKELY(!set_stacks_repeats(filter, block, tag, false))) {
            struct set_touch touch;
            set_stacks_touch(filter, block, tag, false, &touch);
            missed |= touch.found.at[0] == filter->ways;
        }
    } while (UNLIKELY(block++ < last));
    return missed;
}

static size_t find_ll_accesses(struct router *router, const struct thread_caches *caches,
                               size_t count)
{
    struct access *to = router->streams[STREAM_LL];
    for (const struct access *at = router->streams[STREAM_U], *end = at + count; at < end; at++) {
        enum stream stream = at->kind != ACCESS_FETCH;
        uint32_t line_bits = router->filter_line_bits[stream];
        if (LIKELY(!misses_filter(router, caches->filters[stream], line_bits, at)))
            continue;
        router->sites.at[at->site].last_level[access_counter(at)] += at->collecting;
        *to++ = (struct access){at->address, access_last_byte(at, line_bits), at->site, at->kind,
                                .collecting = at->collecting};
    }
    return (size_t)(to - router->streams[STREAM_LL]);
}

static void route(struct router *router, const struct access *batch, size_t count)
{
    ARRAY_RESERVE(router->sites, access_site_count(router->reader));
    size_t fetches = 0;
    for (size_t i = 0; i < count; i++) {
        struct access access = batch[i];
        if (UNLIKELY(access.helper))
            access.last = access_last_byte(&access, router->helper_line_bits);
        router->sites.at[access.site].first_level[access_counter(&access)] += access.collecting;
        router->streams[STREAM_U][i] = access;
        router->streams[STREAM_I][fetches] = access;
        router->streams[STREAM_D][i - fetches] = access;
        fetches += access.kind == ACCESS_FETCH;
    }
    const struct thread_caches *caches = running_caches(router);
    size_t counts[STREAM_COUNT] = {
        [STREAM_I] = fetches,
        [STREAM_D] = count - fetches,
        [STREAM_LL] = router->wants_ll ? find_ll_accesses(router, caches, count) : 0,
        [STREAM_U] = count};
    for (size_t i = 0; i < router->probes.list.count; i++) {
        struct probe *probe = router->probes.list.at[i];
        probe->kind->run(probe, caches->of_probe[i], router->streams[probe->stream],
                         counts[probe->stream]);
    }
}

struct upkeep_order {
    const struct router *router;
    bool invalidates;
};

static void upkeep_bytes(void *context, uint64_t first, uint64_t last)
{
    const struct upkeep_order *order = context;
    const struct router *router = order->router;
    for (size_t place = 0; place < router->living.count; place++) {
        const struct thread_caches *caches = &router->living.at[place];
        for (enum stream stream = STREAM_I; router->wants_ll && stream <= STREAM_D; stream++) {
            uint32_t bits = router->filter_line_bits[stream];
            set_stacks_upkeep(
                caches->filters[stream],
                (struct block_upkeep){first >> bits, last >> bits, order->invalidates});
        }
        for (size_t i = 0; i < router->probes.list.count; i++) {
            const struct probe *probe = router->probes.list.at[i];
            uint32_t bits = probe->line_bits;
            probe->kind->upkeep(
                caches->of_probe[i],
                (struct block_upkeep){first >> bits, last >> bits, order->invalidates});
        }
    }
}

static void upkeep(struct router *router, const struct access *range)
{
    struct upkeep_order order = {router, range->kind == ACCESS_INVALIDATE};
    bool everything = range->address == 0 && range->last == UINT64_MAX;
    if (everything && order.invalidates)
        drop_all_caches(router);
    else if (everything || !router->pages)
        upkeep_bytes(&order, range->address, range->last);
    else
        pages_visit(router->pages, range->address, range->last, upkeep_bytes, &order);
}

static void obey(struct router *router, const struct access *order)
{
    if (order->kind == ACCESS_INVALIDATE || order->kind == ACCESS_COPY_BACK) {
        upkeep(router, order);
    } else if (order->kind == ACCESS_FORGET_COUNTS) {
        for (size_t site = 0; site < router->sites.capacity; site++)
            router->sites.at[site] = (struct site_accesses){0};
        for (size_t i = 0; i < router->probes.list.count; i++)
            router->probes.list.at[i]->kind->forget_counts(router->probes.list.at[i]);
    } else if (router->sweep.private_caches && order->kind == ACCESS_SWITCH_THREAD) {
        router->thread = order->address;
    } else if (router->sweep.private_caches && order->kind == ACCESS_END_THREAD) {
        size_t place = find_caches(router, order->address);
        if (place < router->living.count)
            drop_caches(router, place);
    }
}

static void take(void *context, const struct item *item)
{
    struct router *router = context;
    if (item->kind == ITEM_MAP && router->pages)
        pages_map(router->pages, item->mapping);
    access_put(router->reader, item);
    const struct access *batch;
    for (size_t count; (count = access_read(router->reader, &batch));) {
        if (batch->kind <= ACCESS_MODIFY)
            route(router, batch, count);
        else
            obey(router, batch);
    }
}

static void finish(void *context)
{
    struct router *router = context;
    drop_all_caches(router);
    access_settle_folds(router->reader);
    ARRAY_RESERVE(router->sites, access_site_count(router->reader));
    for (uint32_t site = 0; site < access_site_count(router->reader); site++)
        router->sites.at[site].first_level[COUNTER_FETCHES] += access_folded(router->reader, site);
}

static void destroy(void *context)
{
    struct router *router = context;
    if (router->pages)
        pages_destroy(router->pages);
    access_reader_destroy(router->reader);
    ARRAY_FREE(router->probes.list);
    ARRAY_FREE(router->sites);
    ARRAY_FREE(router->living);
    host_free(router, sizeof *router);
}

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static struct router *create(const struct sweep *sweep, bool physical_tags)
{
    struct router *router = host_alloc(sizeof *router);
    router->sweep = *sweep;
    for (enum stream stream = STREAM_I; stream <= STREAM_D; stream++)
        router->filter_line_bits[stream] = log2_of_power(sweep->reference[stream].line_bytes);
    router->helper_line_bits = smaller(router->filter_line_bits[STREAM_I],
                                       log2_of_power(sweep->reference[STREAM_LL].line_bytes));
    router->pages = physical_tags ? pages_create() : NULL;
    router->reader = access_reader_create(NULL);
    router->thread = 1;
    return router;
}

static void choose_folding(struct router *router)
{
    struct access_folding folding = {MAPPING_PAGE_BYTES, .across_data = true};
    for (size_t i = 0; i < router->probes.list.count; i++) {
        const struct probe *probe = router->probes.list.at[i];
        uint32_t bits =
            probe->stream == STREAM_LL ? router->filter_line_bits[STREAM_I] : probe->line_bits;
        if (probe->stream != STREAM_D)
            folding.line_bytes = smaller(folding.line_bytes, 1U << bits);
        folding.across_data &= probe->stream != STREAM_U;
    }
    access_fold(router->reader, folding);
}

/* The filters are as much work as a probe of D, and only the first router runs them. */
void routers_join(struct crew *crew, const struct probe_list *probes, const struct sweep *sweep,
                  bool physical_tags, uint32_t jobs)
{
    size_t count = jobs < probes->list.count ? jobs : probes->list.count;
    for (size_t share = 0; share < count; share++) {
        struct router *router = create(sweep, physical_tags);
        size_t ranks[STREAM_COUNT] = {0};
        for (size_t i = 0; i < probes->list.count; i++) {
            struct probe *probe = probes->list.at[i];
            size_t turn = probe->stream == STREAM_LL ? 0 : ranks[probe->stream]++ % count;
            if (share != (probe->stream == STREAM_D ? count - 1 - turn : turn))
                continue;
            probe->router = router;
            probe->pages = router->pages;
            router->wants_ll |= probe->stream == STREAM_LL;
            *ARRAY_PUSH(router->probes.list) = probe;
        }
        choose_folding(router);
        if (router->probes.list.count)
            *ARRAY_PUSH(crew->workers) = (struct worker){take, finish, destroy, router};
        else
            destroy(router);
    }
}

uint32_t router_site_count(const struct router *router)
{
    return access_site_count(router->reader);
}

struct site router_site(const struct router *router, uint32_t site)
{
    return access_site(router->reader, site);
}

uint64_t router_accesses(const struct router *router, uint32_t site, enum stream stream,
                         enum counter counter)
{
    if (stream == STREAM_LL)
        return router->sites.at[site].last_level[counter];
    bool belongs = stream == STREAM_U || (stream == STREAM_I) == (counter == COUNTER_FETCHES);
    return belongs ? router->sites.at[site].first_level[counter] : 0;
}

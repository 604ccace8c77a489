#include "front/sites.h"

enum {
    MARK_PAGES = TAG_MAX_SITES / SITES_PAGE_MARKS
};

static void set_mark(struct sites *sites, uint32_t seat, struct site site)
{
    if (!sites->marks)
        return;
    uint32_t **page = &sites->marks[seat / SITES_PAGE_MARKS];
    if (!*page)
        *page = host_alloc(SITES_PAGE_MARKS * sizeof **page);
    (*page)[seat % SITES_PAGE_MARKS] = mark_make(site.variable, site.thread);
}

void sites_init(struct sites *sites, bool has_marks)
{
    *sites =
        (struct sites){.marks = has_marks ? host_alloc(MARK_PAGES * sizeof(uint32_t *)) : NULL};
    *ARRAY_PUSH(sites->all) = (struct site_totals){0};
    *ARRAY_PUSH(sites->roll) = (struct enrolled_site){0};
    set_mark(sites, SITE_UNCOUNTED, (struct site){0});
}

void sites_free(struct sites *sites)
{
    ARRAY_FREE(sites->all);
    ARRAY_FREE(sites->vacant);
    index_free(&sites->index);
    ARRAY_FREE(sites->roll);
    for (size_t i = 0; sites->marks && i < MARK_PAGES; i++)
        host_free(sites->marks[i], SITES_PAGE_MARKS * sizeof(uint32_t));
    host_free(sites->marks, MARK_PAGES * sizeof(uint32_t *));
}

static uint32_t hash_of(struct site site)
{
    return index_hash(index_mix(index_mix(0, context_make(site.thread, site.path)),
                                (uint64_t)site.variable << 32 | site.location));
}

static uint32_t take_seat(struct sites *sites)
{
    if (sites->all.count == TAG_MAX_SITES || sites->roll.count == UINT32_MAX)
        host_fail("too many combinations of source line, call path, thread and variable");
    if (sites->vacant.count)
        return sites->vacant.at[--sites->vacant.count];
    ARRAY_RESERVE(sites->all, sites->all.count + 1);
    return (uint32_t)sites->all.count++;
}

static uint32_t seat_of(struct sites *sites, struct site site)
{
    struct index_search search = index_search(&sites->index, hash_of(site));
    for (uint32_t id; (id = index_next(&sites->index, &search));) {
        struct site known = sites->all.at[id].site;
        if (known.location == site.location && known.path == site.path &&
            known.thread == site.thread && known.variable == site.variable)
            return id;
    }
    uint32_t seat = take_seat(sites);
    sites->all.at[seat] = (struct site_totals){site, .place = (uint32_t)sites->roll.count};
    *ARRAY_PUSH(sites->roll) = (struct enrolled_site){site, false, seat & SITES_MOST_WHERE};
    index_add(&sites->index, search.hash, seat);
    set_mark(sites, seat, site);
    return seat;
}

uint32_t sites_number(struct sites *sites, uint64_t context, uint32_t location)
{
    return context == CONTEXT_UNCOUNTED
               ? SITE_UNCOUNTED
               : seat_of(sites,
                         (struct site){location, (uint32_t)context, (uint32_t)(context >> 32), 0});
}

uint32_t sites_with_variable(struct sites *sites, uint32_t seat, uint32_t variable)
{
    struct site site = sites->all.at[seat].site;
    site.variable = variable;
    return variable ? seat_of(sites, site) : seat;
}

void sites_retire(struct sites *sites, uint32_t seat, uint32_t where)
{
    struct site site = sites->all.at[seat].site;
    sites->roll.at[sites->all.at[seat].place] =
        (struct enrolled_site){site, true, where & SITES_MOST_WHERE};
    sites->all.at[seat] = (struct site_totals){0};
    index_remove(&sites->index, hash_of(site), seat);
    *ARRAY_PUSH(sites->vacant) = seat;
}

uint64_t sites_accesses(const struct sites *sites, uint32_t site, enum stream stream,
                        enum counter counter)
{
    const struct site_totals *totals = &sites->all.at[site];
    if (counter == COUNTER_BYPASSED_FETCHES)
        return stream == STREAM_I || stream == STREAM_U ? totals->bypassed_fetches : 0;
    const uint64_t *by_kind = stream == STREAM_LL ? totals->ll_accesses : totals->accesses;
    if (stream == (counter == COUNTER_FETCHES ? STREAM_D : STREAM_I))
        return 0;
    uint64_t sum = 0;
    for (enum step_kind kind = STEP_FETCH; kind <= STEP_MODIFY; kind++)
        sum += counter_of_kind(kind) == counter ? by_kind[kind] : 0;
    return sum;
}

void sites_forget_counts(struct sites *sites)
{
    for (size_t i = 0; i < sites->all.count; i++)
        sites->all.at[i] =
            (struct site_totals){sites->all.at[i].site, .place = sites->all.at[i].place};
    for (size_t i = 0; i < sites->roll.count; i++)
        if (sites->roll.at[i].is_retired)
            sites->roll.at[i].where = 0;
}

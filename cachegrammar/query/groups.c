#include "query/groups.h"

#include "base/index.h"
#include "base/short_names.h"
#include "query/frames.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

enum verdict {
    NOT_JUDGED,
    PASSES,
    FAILS
};

struct membership {
    uint32_t group, site;
};

struct gathering {
    const struct results *results;
    enum grouping grouping;
    const struct site_filter *filter;
    bool is_for_people;
    struct groups groups;
    struct index index;
    ARRAY(struct membership) memberships;
    ARRAY(uint32_t) latest_sites; /* by group, plus one */
    struct known_location {
        enum verdict verdict;
        uint32_t group; /* plus one, where the location alone decides it */
    } * locations;
};

const char *variable_kind_name(enum variable_kind kind)
{
    static const char *const names[VARIABLE_KIND_COUNT] = {"other", "static", "heap", "stack",
                                                           "static"};
    return names[kind];
}

/* The name has it already, unless it is the first type of its line. */
static void append_element_type(char **name, const char *type)
{
    if (!type || strstr(*name, ") <"))
        return;
    struct folded_name folded = {0};
    name_fold(&folded, type, NULL, 0);
    text_append(name, " <%s>", folded.text.at);
    ARRAY_FREE(folded.text);
}

char *variable_label(const struct catalog *catalog, uint32_t number)
{
    const struct variable variable = catalog_variable(catalog, number);
    char *text = format_text("%s", catalog_name(catalog, variable.name));
    if (variable.kind == VARIABLE_STACK && variable.ordinal > 1)
        text_append(&text, " (thread %u)", variable.ordinal);
    else if (variable.kind == VARIABLE_HEAP)
        append_element_type(&text, variable.symbol ? catalog_name(catalog, variable.symbol) : NULL);
    else if (variable.symbol && variable.file)
        text_append(&text, " (%s)", text_base_name(catalog_name(catalog, variable.file)));
    return text;
}

static bool passes(struct gathering *gathering, uint32_t location)
{
    enum verdict *verdict = &gathering->locations[location].verdict;
    if (*verdict == NOT_JUDGED)
        *verdict = filter_passes_location(gathering->filter, gathering->results, location) ? PASSES
                                                                                           : FAILS;
    return *verdict == PASSES;
}

static void name_code(const struct gathering *gathering, uint32_t location, struct group *key)
{
    struct catalog *catalog = gathering->results->profile.catalog;
    const enum grouping grouping = gathering->grouping;
    const struct location at = catalog_location(catalog, location);
    key->object = catalog_name(catalog, at.object);
    if (grouping == GROUP_BY_FILE) {
        key->file = name_or_object(catalog, at.file, at.object);
        return;
    }
    const bool has_lines = grouping == GROUP_BY_LINE || grouping == GROUP_BY_LINE_AND_VARIABLE;
    key->whole = gathering->is_for_people ? results_function(gathering->results, location) : NULL;
    key->function = key->whole ? key->whole->name : name_or_object(catalog, at.function, at.object);
    key->file = key->whole && !has_lines ? key->whole->file : catalog_name(catalog, at.file);
    key->line = has_lines ? location_line(at) : 0;
    key->inlined_at = grouping == GROUP_BY_PATH ? at.inlined_at : 0;
}

static struct group key_of(const struct gathering *gathering, const struct profile_site *counted,
                           uint32_t location)
{
    static const char nothing[] = "";
    const struct catalog *catalog = gathering->results->profile.catalog;
    const enum grouping grouping = gathering->grouping;
    const struct site site = counted->site;
    struct group key = {.function = nothing, .file = nothing, .object = nothing};
    if (grouping == GROUP_BY_THREAD) {
        key.thread = site.thread;
    } else if (grouping == GROUP_BY_PROGRAM) {
        key.function = results_program(gathering->results, counted);
    } else if (grouping == GROUP_BY_VARIABLE) {
        const struct variable variable = catalog_variable(catalog, site.variable);
        key = (struct group){catalog_name(catalog, variable.name),
                             catalog_name(catalog, variable.file ? variable.file : variable.object),
                             catalog_name(catalog, variable.object), .line = variable.ordinal,
                             .variable = site.variable};
    } else if (grouping != GROUP_ALL) {
        name_code(gathering, location, &key);
        key.variable = grouping == GROUP_BY_LINE_AND_VARIABLE ? site.variable : 0;
        key.path = grouping == GROUP_BY_PATH ? site.path : 0;
    }
    return key;
}

/* The place of the key's group, which is added if it is new. */
static uint32_t find_group(struct groups *groups, struct index *index, struct group key)
{
    uint64_t state = index_mix(index_mix(0, (uintptr_t)key.function), (uintptr_t)key.file);
    state = index_mix(index_mix(state, (uint64_t)key.line << 32 | key.path),
                      (uint64_t)key.variable << 32 | key.thread);
    struct index_search search = index_search(index, index_hash(state));
    for (uint32_t id; (id = index_next(index, &search));) {
        const struct group *group = &groups->list.at[id - 1];
        if (group->function == key.function && group->file == key.file && group->line == key.line &&
            group->path == key.path && group->thread == key.thread &&
            group->variable == key.variable && group->whole == key.whole &&
            group->inlined_at == key.inlined_at)
            return id - 1;
    }
    *ARRAY_PUSH(groups->list) = key;
    index_add(index, search.hash, (uint32_t)groups->list.count);
    return (uint32_t)groups->list.count - 1;
}

static uint32_t group_of(struct gathering *gathering, uint32_t site, uint32_t location)
{
    uint32_t *known = &gathering->locations[location].group;
    if (*known)
        return *known - 1;
    const struct profile *profile = &gathering->results->profile;
    const struct group key = key_of(gathering, &profile->sites.at[site], location);
    const uint32_t place = find_group(&gathering->groups, &gathering->index, key);
    if (gathering->groups.list.at[place].object != key.object)
        gathering->groups.list.at[place].object = catalog_name(profile->catalog, 0);
    *known = gathering->grouping <= GROUP_BY_FILE ? place + 1 : 0;
    return place;
}

static void offer(struct gathering *gathering, uint32_t site, uint32_t location)
{
    if (!passes(gathering, location))
        return;
    const uint32_t place = group_of(gathering, site, location);
    ARRAY_RESERVE(gathering->latest_sites, (size_t)place + 1);
    if (gathering->latest_sites.at[place] == site + 1)
        return;
    gathering->latest_sites.at[place] = site + 1;
    gathering->groups.list.at[place].site_count++;
    *ARRAY_PUSH(gathering->memberships) = (struct membership){place, site};
}

static void offer_sites(struct gathering *gathering)
{
    const struct profile *profile = &gathering->results->profile;
    struct stack_frames frames = {0};
    for (uint32_t i = 0; i < profile->sites.count; i++) {
        const struct site site = profile->sites.at[i].site;
        if (!filter_passes_site(gathering->filter, gathering->results, &profile->sites.at[i]))
            continue;
        offer(gathering, i, site.location);
        if (!gathering->filter->is_inclusive)
            continue;
        frames_list(&frames, profile->catalog, site.location, site.path);
        for (size_t frame = 1; frame < frames.list.count; frame++)
            if (frames.list.at[frame].kind != STACK_ENTERED || gathering->grouping != GROUP_BY_LINE)
                offer(gathering, i, frames.list.at[frame].location);
    }
    ARRAY_FREE(frames.list);
}

/* Gives each group, which knows how many sites it has, its part of one list. */
static void list_sites(struct groups *groups, const struct membership *memberships, size_t count)
{
    groups->sites = allocate(count, sizeof *groups->sites);
    const uint32_t *next = groups->sites;
    for (size_t i = 0; i < groups->list.count; i++) {
        struct group *group = &groups->list.at[i];
        group->sites = next;
        next += group->site_count;
        group->site_count = 0;
    }
    for (size_t i = 0; i < count; i++) {
        struct group *group = &groups->list.at[memberships[i].group];
        groups->sites[(size_t)(group->sites - groups->sites) + group->site_count++] =
            memberships[i].site;
    }
}

static struct groups gather(struct gathering gathering)
{
    static const struct site_filter none;
    gathering.filter = gathering.filter ? gathering.filter : &none;
    gathering.locations = allocate(catalog_location_count(gathering.results->profile.catalog),
                                   sizeof *gathering.locations);
    ARRAY_RESERVE(gathering.groups.list, 1);
    if (gathering.grouping == GROUP_ALL)
        find_group(&gathering.groups, &gathering.index,
                   key_of(&gathering, &(struct profile_site){0}, 0));
    offer_sites(&gathering);
    list_sites(&gathering.groups, gathering.memberships.at, gathering.memberships.count);
    free(gathering.locations);
    ARRAY_FREE(gathering.memberships);
    ARRAY_FREE(gathering.latest_sites);
    index_free(&gathering.index);
    return gathering.groups;
}

struct groups groups_create(const struct results *results, enum grouping grouping,
                            const struct site_filter *filter)
{
    return gather((struct gathering){results, grouping, filter, .is_for_people = false});
}

struct groups groups_for_people(const struct results *results, enum grouping grouping,
                                const struct site_filter *filter)
{
    return gather((struct gathering){results, grouping, filter, .is_for_people = true});
}

void groups_free(struct groups *groups)
{
    ARRAY_FREE(groups->list);
    free(groups->sites);
    groups->sites = NULL;
}

struct counts group_counts(const struct results *results, const struct group *group,
                           const struct cache *cache)
{
    struct counts counts = {{0}};
    for (uint32_t i = 0; i < group->site_count; i++) {
        const struct profile_site *site = &results->profile.sites.at[group->sites[i]];
        for (struct profile_table table = {0}; profile_next_table(site, &table);)
            if (table.grid == cache->grid)
                counts.of[table.counter] += profile_table_cell(&table, cache->cell);
    }
    return counts;
}

void group_grid_counts(const struct results *results, const struct group *group, uint32_t grid,
                       struct grid_counts *counts)
{
    uint32_t cells = grid_cells(&results->profile.grids.at[grid].shape);
    bool counted[COUNTER_COUNT] = {false};
    for (int counter = 0; counter < COUNTER_COUNT; counter++)
        memset(counts->cells[counter], 0, cells * sizeof(uint64_t));
    for (uint32_t i = 0; i < group->site_count; i++) {
        const struct profile_site *site = &results->profile.sites.at[group->sites[i]];
        for (struct profile_table table = {0}; profile_next_table(site, &table);)
            if (table.grid == grid) {
                profile_table_add_steps(&table, counts->cells[table.counter]);
                counted[table.counter] = true;
            }
    }
    for (int counter = 0; counter < COUNTER_COUNT; counter++)
        if (counted[counter])
            profile_integrate(counts->cells[counter], cells);
}

const char *group_place(const struct group *group)
{
    return strcmp(group->file, "???") ? group->file : group->object;
}

const char *group_name(const struct group *group, bool is_wide)
{
    return group->whole && !is_wide ? group->whole->short_name : group->function;
}

int group_compare(const struct group *a, const struct group *b)
{
    int order = a->function == b->function ? 0 : strcmp(a->function, b->function);
    if (!order && a->file != b->file)
        order = strcmp(a->file, b->file);
    if (!order)
        order = ORDER_OF(a->line, b->line);
    if (!order)
        order = ORDER_OF(a->thread, b->thread);
    if (!order)
        order = ORDER_OF(a->variable, b->variable);
    if (!order)
        order = ORDER_OF(a->path, b->path);
    return order ? order : ORDER_OF(a->inlined_at, b->inlined_at);
}

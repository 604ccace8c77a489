#include "traces/revision.h"

#include "system/memory.h"
#include "text/units.h"

#include <stdlib.h>
#include <string.h>

enum phase {
    PHASE_SKIP,
    PHASE_WARMUP,
    PHASE_COUNT,
    PHASE_DONE
};

/* A stop of the inner source. */
struct old_stop {
    const struct step *steps; /* of its block, with their new locations */
    uint32_t step_count;      /* that ran */
    uint32_t own;             /* its new number; 0 if its accesses are named one by one */
    bool is_guarded;
};

struct revision {
    struct source source;
    struct source *inner;
    const struct catalog *known;
    struct weaver *weaver;
    enum phase phase;
    uint64_t left[PHASE_DONE], seen;
    uint64_t context; /* of the inner source */
    ARRAY(struct old_stop) stops;
    ARRAY(uint32_t) locations; /* the new number of each */
    struct arena steps;
    char *fault;
};

static uint32_t copy_name(const struct revision *self, uint32_t name)
{
    return catalog_add_name(self->weaver->atlas.catalog, catalog_name(self->known, name));
}

static uint32_t copy_location(struct revision *self, uint32_t number)
{
    while (self->locations.count <= number) {
        struct location location = catalog_location(self->known, (uint32_t)self->locations.count);
        location.object = copy_name(self, location.object);
        location.file = copy_name(self, location.file);
        location.function = copy_name(self, location.function);
        location.inlined_at = location.inlined_at ? self->locations.at[location.inlined_at] : 0;
        const uint32_t copy = catalog_add_location(self->weaver->atlas.catalog, location);
        *ARRAY_PUSH(self->locations) = copy;
    }
    return self->locations.at[number];
}

/* Paths and variables are copied in their order, and so keep their numbers. */
static void copy_paths(struct revision *self)
{
    struct catalog *catalog = self->weaver->atlas.catalog;
    while (catalog_path_count(catalog) < catalog_path_count(self->known)) {
        struct path path = catalog_path(self->known, catalog_path_count(catalog));
        path.caller = copy_name(self, path.caller);
        path.call = copy_location(self, path.call);
        path.callee = copy_location(self, path.callee);
        catalog_add_path(catalog, path);
    }
}

static void copy_variable(const struct revision *self)
{
    struct variable variable =
        catalog_variable(self->known, catalog_variable_count(self->weaver->atlas.catalog));
    variable.name = copy_name(self, variable.name);
    variable.symbol = copy_name(self, variable.symbol);
    variable.object = copy_name(self, variable.object);
    variable.file = copy_name(self, variable.file);
    weaver_variable(self->weaver, variable);
}

/* What an image knows of an instruction takes the place of what the trace said. */
static void add_block(struct revision *self, const struct item *item)
{
    const struct atlas *atlas = &self->weaver->atlas;
    struct step *steps = arena_alloc(&self->steps, item->count * sizeof *steps);
    bool goes_whole = true, has_fetched = false, is_guarded = false;
    uint32_t named = 0;
    for (uint32_t i = 0; i < item->count; i++) {
        steps[i] = item->steps[i];
        if (steps[i].kind == STEP_FETCH) {
            has_fetched = !(steps[i].flags & STEP_MOVING);
            named = has_fetched ? atlas_locate(atlas, steps[i].address) : 0;
        }
        steps[i].location = named ? named : copy_location(self, steps[i].location);
        goes_whole &= has_fetched || steps[i].location || !atlas->images.count;
    }
    uint32_t own = goes_whole ? weaver_block(self->weaver, steps, item->count) : 0;
    for (uint32_t i = 0; i < item->count; i++) {
        is_guarded |= (steps[i].flags & STEP_GUARDED) != 0;
        if (steps[i].flags & STEP_STOP)
            *ARRAY_PUSH(self->stops) = (struct old_stop){steps, i + 1, own ? own++ : 0, is_guarded};
    }
}

static void publish_context(struct revision *self)
{
    weaver_context(self->weaver,
                   self->phase == PHASE_COUNT ? self->context : event_context(0, false));
}

static void spend(struct revision *self, uint64_t accesses)
{
    self->seen += accesses;
    for (self->left[self->phase] -= accesses;
         self->phase < PHASE_DONE && !self->left[self->phase];) {
        self->phase++;
        publish_context(self);
    }
}

static void take_steps(struct revision *self, const struct old_stop *stop, const uint64_t *word)
{
    struct weaver *weaver = self->weaver;
    for (const struct step *step = stop->steps;
         step < stop->steps + stop->step_count && self->phase < PHASE_DONE; step++) {
        const uint64_t address = step_has_address_word(step) ? *word++ : step->address;
        if (step->flags & STEP_GUARDED && address == EVENT_SKIPPED)
            continue;
        if (step->kind == STEP_FETCH)
            weaver->instruction = address;
        if (self->phase != PHASE_SKIP && (step->location || step->flags & STEP_HELPER))
            weaver_step(weaver, *step, address);
        else if (self->phase != PHASE_SKIP)
            weaver_access(weaver, step->kind, address, step->bytes);
        spend(self, 1);
    }
}

static uint32_t accesses_of(const struct old_stop *stop, const uint64_t *word)
{
    uint32_t count = stop->step_count;
    for (uint32_t i = 0; stop->is_guarded && i < stop->step_count; i++)
        if (step_has_address_word(&stop->steps[i]))
            count -= *word++ == EVENT_SKIPPED && stop->steps[i].flags & STEP_GUARDED;
    return count;
}

static void take_record(struct revision *self, const uint64_t *record)
{
    const uint32_t number = (uint32_t)*record, words = (uint32_t)(*record >> 32);
    if (number == STOP_CONTEXT) {
        self->context = record[1];
        publish_context(self);
        self->context &= ~EVENT_BY_CALL;
    }
    if (event_is_placement(record))
        weaver_place(self->weaver, (uint32_t)record[2],
                     (struct address_range){record[3], record[4]});
    if (number < STOP_FIRST_OF_BLOCKS)
        return;
    const struct old_stop *stop = &self->stops.at[number - STOP_FIRST_OF_BLOCKS];
    const uint32_t accesses = accesses_of(stop, record + 1);
    if (!stop->own || accesses > self->left[self->phase]) {
        take_steps(self, stop, record + 1);
        return;
    }
    if (self->phase != PHASE_SKIP)
        memcpy(weaver_record(self->weaver, stop->own, words), record + 1, words * sizeof *record);
    spend(self, accesses);
}

static void take_item(struct revision *self, const struct item *item)
{
    switch (item->kind) {
    case ITEM_ADD_BLOCK:
        add_block(self, item);
        break;
    case ITEM_ADD_VARIABLE:
        copy_variable(self);
        break;
    case ITEM_RUN:
        copy_paths(self);
        for (const uint64_t *record = item->words;
             record < item->words + item->count && self->phase < PHASE_DONE;
             record += 1 + (*record >> 32))
            take_record(self, record);
        break;
    default:
        weaver_item(self->weaver, *item);
    }
}

static bool fill(void *context)
{
    struct revision *self = context;
    struct item item;
    if (self->phase == PHASE_DONE)
        return false;
    if (self->inner->next(self->inner, &item)) {
        take_item(self, &item);
        return true;
    }
    self->source.fault = self->inner->fault;
    if (!self->source.fault && !self->fault && self->left[PHASE_SKIP] + self->left[PHASE_WARMUP])
        self->fault = format_text("it ends after %s accesses, so --skip and --warmup leave nothing "
                                  "to count",
                                  units_count(self->seen).text);
    if (self->fault)
        self->source.fault = self->fault;
    return false;
}

static bool next(struct source *source, struct item *item)
{
    return weaver_pull(((struct revision *)source)->weaver, item, fill, source);
}

static void destroy(struct source *source)
{
    struct revision *self = (struct revision *)source;
    ARRAY_FREE(self->stops);
    ARRAY_FREE(self->locations);
    arena_free(&self->steps);
    free(self->fault);
    free(self);
}

struct source *revision_create(struct source *inner, const struct catalog *known,
                               struct weaver *weaver, struct window window)
{
    struct revision *self = allocate(1, sizeof *self);
    *self = (struct revision){
        {.next = next, .destroy = destroy},
        inner,
        known,
        weaver,
        .left = {window.skip, window.warmup, window.count ? window.count : UINT64_MAX},
        .context = event_context(0, true)};
    publish_context(self);
    spend(self, 0);
    return &self->source;
}

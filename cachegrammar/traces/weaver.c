#include "traces/weaver.h"

struct weaver *weaver_create(struct catalog *catalog)
{
    struct weaver *weaver = host_alloc(sizeof *weaver);
    weaver->atlas.catalog = catalog;
    weaver->context = event_context(0, true);
    weaver->instruction = UINT64_MAX;
    weaver->thread = 1;
    return weaver;
}

void weaver_destroy(struct weaver *weaver)
{
    ARRAY_FREE(weaver->atlas.images);
    block_set_free(&weaver->blocks);
    ARRAY_FREE(weaver->words);
    ARRAY_FREE(weaver->items);
    ARRAY_FREE(weaver->thread_keys);
    index_free(&weaver->thread_index);
    host_free(weaver, sizeof *weaver);
}

/* The words may move, so until a run is pulled its `first` says where they begin. */
void weaver_end_run(struct weaver *weaver)
{
    if (weaver->run_start < weaver->words.count)
        *ARRAY_PUSH(weaver->items) =
            (struct item){ITEM_RUN, .count = (uint32_t)(weaver->words.count - weaver->run_start),
                          .first = weaver->run_start};
    weaver->run_start = weaver->words.count;
}

bool weaver_pull(struct weaver *weaver, struct item *item, bool (*fill)(void *context),
                 void *context)
{
    weaver_end_run(weaver);
    for (bool goes_on = true; weaver->pulled == weaver->items.count;) {
        if (!goes_on)
            return false;
        weaver->pulled = weaver->items.count = weaver->run_start = weaver->words.count = 0;
        goes_on = fill(context);
        weaver_end_run(weaver);
    }
    *item = weaver->items.at[weaver->pulled++];
    if (item->kind == ITEM_RUN)
        *item =
            (struct item){ITEM_RUN, .count = item->count, .words = &weaver->words.at[item->first]};
    return true;
}

/* A block overtakes the run that is being gathered, which does not use it so far. */
uint32_t weaver_block(struct weaver *weaver, const struct step *steps, uint32_t count)
{
    struct known_block block;
    if (block_set_add(&weaver->blocks, steps, count, &block))
        *ARRAY_PUSH(weaver->items) =
            (struct item){ITEM_ADD_BLOCK, .count = count, .steps = block.steps};
    return block.first_stop;
}

static void add_record(struct weaver *weaver, uint32_t stop, bool has_word, uint64_t address)
{
    uint64_t *words = weaver_record(weaver, stop, has_word);
    if (has_word)
        *words = address;
}

void weaver_step(struct weaver *weaver, struct step step, uint64_t address)
{
    step.flags |= STEP_STOP;
    add_record(weaver, weaver_block(weaver, &step, 1), step_has_address_word(&step), address);
}

static uint32_t lone_stop(struct weaver *weaver, enum step_kind kind, uint16_t bytes)
{
    const struct step step = {.bytes = bytes,
                              .kind = (uint8_t)kind,
                              .flags = STEP_STOP | (kind == STEP_FETCH ? STEP_MOVING : 0)};
    uint32_t *stop = &weaver->lone_stops[kind][bytes];
    return *stop ? *stop : (*stop = weaver_block(weaver, &step, 1));
}

/* A fetch with a name has its address in its block, as there are only so many of those. That
 * address is the instruction's, or the start of its word. */
void weaver_access_slowly(struct weaver *weaver, enum step_kind kind, uint64_t address,
                          uint16_t bytes)
{
    enum {
        KIND_SHIFT = 16,
        LEAD_SHIFT = 18,
        LEADS = 4
    };
    const uint64_t instruction = weaver->instruction;
    const uint64_t lead = kind == STEP_FETCH ? instruction - address : 0;
    const uint32_t traits = (uint32_t)lead << LEAD_SHIFT | kind << KIND_SHIFT | bytes;
    struct weaver_memo *memo =
        &weaver->memos[index_hash(index_mix(traits, instruction << 1)) % WEAVER_MEMOS];
    if (memo->instruction != instruction || memo->traits != traits || lead >= LEADS) {
        const struct step step = {kind == STEP_FETCH ? address : 0,
                                  atlas_locate(&weaver->atlas, instruction), bytes, (uint8_t)kind,
                                  STEP_STOP};
        *memo = (struct weaver_memo){instruction, lead < LEADS ? traits : 0,
                                     step.location ? weaver_block(weaver, &step, 1) : 0};
    }
    add_record(weaver, memo->stop ? memo->stop : lone_stop(weaver, kind, bytes),
               !memo->stop || kind != STEP_FETCH, address);
}

void weaver_item(struct weaver *weaver, struct item item)
{
    weaver_end_run(weaver);
    item.stop = item.kind == ITEM_INVALIDATE ? weaver->last_stop : STOP_NOTHING;
    *ARRAY_PUSH(weaver->items) = item;
}

static uint64_t *add_context(struct weaver *weaver, uint32_t words_after)
{
    uint64_t *words = weaver_record(weaver, STOP_CONTEXT, words_after);
    *words = weaver->context;
    return words + 1;
}

void weaver_context(struct weaver *weaver, uint64_t context)
{
    if (context == weaver->context)
        return;
    weaver->context = context;
    add_context(weaver, 1);
    weaver->context &= ~EVENT_BY_CALL;
}

void weaver_switch_thread(struct weaver *weaver, uint32_t thread)
{
    if (thread != weaver->thread)
        weaver_item(weaver, (struct item){ITEM_SWITCH_THREAD, .thread = thread});
    weaver->thread = thread;
}

void weaver_switch_to_key(struct weaver *weaver, uint64_t key)
{
    struct index_search search = index_search(&weaver->thread_index, index_hash(index_mix(0, key)));
    uint32_t thread;
    while ((thread = index_next(&weaver->thread_index, &search)) &&
           weaver->thread_keys.at[thread - 1] != key)
        ;
    if (!thread) {
        *ARRAY_PUSH(weaver->thread_keys) = key;
        thread = (uint32_t)weaver->thread_keys.count;
        index_add(&weaver->thread_index, search.hash, thread);
    }
    weaver_switch_thread(weaver, thread);
}

uint32_t weaver_variable(struct weaver *weaver, struct variable variable)
{
    struct catalog *catalog = weaver->atlas.catalog;
    const uint32_t next = catalog_variable_count(catalog);
    const uint32_t number = catalog_add_variable(catalog, variable);
    if (number == next)
        weaver_item(weaver,
                    (struct item){ITEM_ADD_VARIABLE, .name = catalog_name(catalog, variable.name),
                                  .variable_kind = variable.kind,
                                  .is_alias = catalog_is_alias(catalog, number)});
    return number;
}

void weaver_place(struct weaver *weaver, uint32_t variable, struct address_range range)
{
    uint64_t *words = add_context(weaver, PLACEMENT_WORDS - 1);
    words[0] = variable;
    words[1] = range.first;
    words[2] = range.last;
}

struct adding {
    struct weaver *weaver;
    uint32_t first_new;
    struct variable latest;
};

/* Namesakes within one image get ordinals. */
static void add_variable(void *context, struct variable variable, struct address_range range)
{
    struct adding *adding = context;
    const uint32_t next = catalog_variable_count(adding->weaver->atlas.catalog);
    uint32_t number;
    while ((number = weaver_variable(adding->weaver, variable)) >= adding->first_new &&
           number < next)
        variable.ordinal++;
    weaver_place(adding->weaver, number, range);
    adding->latest = variable;
}

static void add_alias(void *context, uint32_t name)
{
    struct adding *adding = context;
    adding->latest.name = name;
    weaver_variable(adding->weaver, adding->latest);
}

void weaver_add_image(struct weaver *weaver, struct loaded_image image, bool with_variables)
{
    *ARRAY_PUSH(weaver->atlas.images) = image;
    __builtin_memset(weaver->memos, 0, sizeof weaver->memos);
    struct adding adding = {weaver, .first_new = catalog_variable_count(weaver->atlas.catalog)};
    if (with_variables)
        atlas_visit_variables(&weaver->atlas, image,
                              &(struct variable_visitor){add_variable, add_alias, &adding});
    weaver_end_run(weaver); /* the functions must be placed before their blocks come */
}

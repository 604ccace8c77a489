#include "front/blocks.h"

/* Bindings are only a cache. With many threads or call paths they are dropped at this size. */
#define BINDINGS_MAX_BYTES ((size_t)96 << 20)

void blocks_init(struct blocks *blocks, struct sites *sites, struct folding folding)
{
    *blocks = (struct blocks){.sites = sites, .folding = folding};
    footprints_init(&blocks->footprints, folding.line_bytes, folding.footprint_sets);
    *ARRAY_PUSH(blocks->all) = (struct block){0};
    while (blocks->stops.count < STOP_FIRST_OF_BLOCKS)
        ARRAY_PUSH(blocks->stops)->context = CONTEXT_UNBOUND;
}

static void free_bindings(struct blocks *blocks)
{
    ARRAY_FREE(blocks->bindings);
    index_free(&blocks->binding_index);
    arena_free(&blocks->binding_memory);
}

void blocks_free(struct blocks *blocks)
{
    free_bindings(blocks);
    footprints_free(&blocks->footprints);
    ARRAY_FREE(blocks->all);
    ARRAY_FREE(blocks->stops);
    block_set_free(&blocks->set);
}

static bool is_stop(const struct block *block, uint32_t step)
{
    return (block->steps[step].flags & STEP_STOP) || step + 1 == block->step_count;
}

/* How many of a fetch's first bytes lie in the line where the fetch before it ended. They hit in
 * every I cache and change none. */
static uint32_t repeated_bytes(const struct blocks *blocks, const struct block *block,
                               const struct step *before, const struct step *fetch)
{
    const struct folding *folding = &blocks->folding;
    if (folding->keeps_accessors &&
        (is_stop(block, (uint32_t)(fetch - block->steps)) || fetch[1].kind != STEP_FETCH))
        return 0;
    if (!before || !block->folds || !folding->line_bytes ||
        (!folding->across_data && before + 1 != fetch) ||
        bypass_has(folding->bypass, STEP_FETCH, before->address) ||
        bypass_has(folding->bypass, STEP_FETCH, fetch->address))
        return 0;
    uint64_t within = folding->line_bytes - 1;
    uint64_t end_before = before->address + before->bytes - 1;
    uint64_t line_end = fetch->address | within;
    if (end_before < before->address || (end_before | within) != line_end)
        return 0;
    uint32_t bytes = (uint32_t)(line_end - fetch->address) + 1;
    if (bytes >= fetch->bytes || line_end == UINT64_MAX)
        return fetch->bytes;
    return bytes <= OP_MAX_LEAD ? bytes : 0;
}

static void add_stops(struct blocks *blocks, uint32_t id)
{
    struct block *block = &blocks->all.at[id];
    const struct step *last_fetch = NULL;
    uint32_t fetches = 0;
    uint32_t data = 0;
    block->first_stop = (uint32_t)blocks->stops.count;
    for (uint32_t i = 0; i < block->step_count; i++) {
        const struct step *step = &block->steps[i];
        block->stepwise |= (step->flags & (STEP_GUARDED | STEP_MOVING)) != 0;
        if (step->kind == STEP_FETCH) {
            fetches += repeated_bytes(blocks, block, last_fetch, step) < step->bytes;
            last_fetch = step;
        } else {
            data++;
        }
        if (is_stop(block, i)) {
            *ARRAY_PUSH(blocks->stops) = (struct stop){.context = CONTEXT_UNBOUND,
                                                       .block = id,
                                                       .fetch_count = (uint8_t)fetches,
                                                       .data_count = (uint8_t)data};
            block->stop_count++;
        }
    }
    block->stepwise |= fetches > BATCH_BLOCK_ACCESSES || data > BATCH_BLOCK_ACCESSES;
    const struct step *only = block->steps;
    if (block->step_count == 1 && !only->location && step_has_address_word(only) &&
        !(only->flags & (STEP_GUARDED | STEP_HELPER))) {
        blocks->stops.at[block->first_stop].is_lone = true;
        blocks->stops.at[block->first_stop].lone_op =
            op_make(tag_make(FIRST_SITE, only->kind), only->bytes);
        block->stepwise = true;
    }
    block->fetch_count = (uint8_t)fetches;
    block->data_count = (uint8_t)data;
}

uint32_t blocks_add(struct blocks *blocks, const struct step *steps, uint32_t count)
{
    struct known_block known;
    if (block_set_add(&blocks->set, steps, count, &known)) {
        *ARRAY_PUSH(blocks->all) = (struct block){
            .steps = known.steps,
            .step_count = (uint16_t)count,
            .folds = variables_allow_folding(blocks->folding.variables, steps, count)};
        add_stops(blocks, (uint32_t)blocks->all.count - 1);
    }
    return known.first_stop;
}

static uint32_t runs_offset(const struct block *block)
{
    return 2U * block->fetch_count + block->data_count;
}

/* Neighbouring steps mostly share a source line, so the last answer is kept. */
struct site_finder {
    struct sites *sites;
    uint64_t context;
    uint32_t location, site;
    bool known;
};

static uint32_t find_site(struct site_finder *finder, const struct step *step)
{
    if (!finder->known || finder->location != step->location) {
        finder->site = sites_number(finder->sites, finder->context, step->location);
        finder->location = step->location;
        finder->known = true;
    }
    return finder->site;
}

static uint64_t step_op(struct site_finder *finder, const struct step *step)
{
    bool is_helper = step->kind != STEP_FETCH && (step->flags & STEP_HELPER);
    return op_make(tag_make(find_site(finder, step), step->kind), step->bytes) |
           (is_helper ? OP_HELPER : 0);
}

static uint64_t name_step(struct blocks *blocks, const struct step *step)
{
    return blocks->folding.variables && step->kind != STEP_FETCH
               ? blocks->steps_named++ << OP_POSITION_SHIFT
               : 0;
}

static void lay_out(struct blocks *blocks, const struct block *block, struct binding *binding)
{
    struct site_finder finder = {.sites = blocks->sites, .context = binding->context};
    uint64_t *fetch_address = binding->words;
    uint64_t *fetch_op = fetch_address + block->fetch_count;
    uint64_t *data_op = fetch_op + block->fetch_count;
    const struct step *last_fetch = NULL;
    uint64_t data = 0;
    for (uint32_t i = 0; i < block->step_count; i++) {
        const struct step *step = &block->steps[i];
        if (block->stepwise) {
            binding->words[i] = step_op(&finder, step) | name_step(blocks, step);
        } else if (step->kind != STEP_FETCH) {
            data_op[data++] = step_op(&finder, step) | name_step(blocks, step);
        } else {
            uint64_t lead = repeated_bytes(blocks, block, last_fetch, step);
            last_fetch = step;
            if (lead == step->bytes)
                continue;
            *fetch_address++ = step->address + lead;
            *fetch_op++ = (step_op(&finder, step) - (lead << OP_EXTENT_SHIFT)) |
                          lead << OP_LEAD_SHIFT | data << OP_POSITION_SHIFT;
        }
    }
}

static struct binding *binding_of(const struct stop *stop)
{
    const uint64_t *words = stop->data_ops - 2 * (size_t)stop->block_fetch_count;
    return (struct binding *)((const char *)words - offsetof(struct binding, words));
}

static void credit_stop(struct blocks *blocks, struct stop *stop)
{
    if (!stop->runs)
        return;
    const struct block *block = &blocks->all.at[stop->block];
    size_t rank = (size_t)(stop - blocks->stops.at) - block->first_stop;
    binding_of(stop)->words[runs_offset(block) + rank] += stop->runs;
    stop->runs = 0;
}

void blocks_unbind(struct blocks *blocks)
{
    blocks_settle(blocks);
    free_bindings(blocks);
    for (size_t i = 0; i < blocks->stops.count; i++) {
        blocks->stops.at[i].context = CONTEXT_UNBOUND;
        if (!blocks->stops.at[i].is_lone)
            blocks->stops.at[i].data_ops = NULL;
    }
}

static struct binding *find_binding(struct blocks *blocks, uint32_t block_id, uint64_t context)
{
    uint32_t hash = index_hash(index_mix(index_mix(0, context), block_id));
    struct index_search search = index_search(&blocks->binding_index, hash);
    for (uint32_t id; (id = index_next(&blocks->binding_index, &search));) {
        struct binding *binding = blocks->bindings.at[id - 1];
        if (binding->block == block_id && binding->context == context)
            return binding;
    }
    if (blocks->binding_memory.total_bytes > BINDINGS_MAX_BYTES)
        blocks_unbind(blocks);
    const struct block *block = &blocks->all.at[block_id];
    size_t words = block->stepwise ? block->step_count : runs_offset(block) + block->stop_count;
    struct binding *binding =
        arena_alloc(&blocks->binding_memory, sizeof *binding + words * sizeof *binding->words);
    binding->context = context;
    binding->block = block_id;
    lay_out(blocks, block, binding);
    *ARRAY_PUSH(blocks->bindings) = binding;
    index_add(&blocks->binding_index, hash, (uint32_t)blocks->bindings.count);
    return binding;
}

static uint32_t steps_run(const struct blocks *blocks, const struct stop *stop)
{
    const struct block *block = &blocks->all.at[stop->block];
    uint32_t steps = 0;
    for (const struct stop *passed = &blocks->stops.at[block->first_stop]; passed <= stop;)
        passed += is_stop(block, steps++);
    return steps;
}

uint32_t blocks_location(const struct blocks *blocks, uint32_t stop)
{
    if (stop < STOP_FIRST_OF_BLOCKS)
        return 0;
    const struct stop *reached = &blocks->stops.at[stop];
    return blocks->all.at[reached->block].steps[steps_run(blocks, reached) - 1].location;
}

static void add_footprint(struct blocks *blocks, const struct block *block, struct stop *stop)
{
    bool tells_all = true;
    stop->footprint =
        footprints_add(&blocks->footprints, block->steps, steps_run(blocks, stop), &tells_all);
    stop->always_fetches = !tells_all;
}

void blocks_bind(struct blocks *blocks, struct stop *stop, uint64_t context)
{
    if (stop->data_ops && binding_of(stop)->context == context)
        return;
    credit_stop(blocks, stop);
    const struct binding *binding = find_binding(blocks, stop->block, context);
    const struct block *block = &blocks->all.at[stop->block];
    stop->context = block->stepwise ? CONTEXT_UNBOUND : context;
    stop->block_fetch_count = block->stepwise ? 0 : block->fetch_count;
    stop->data_ops = binding->words + 2 * (size_t)stop->block_fetch_count;
    if (blocks->footprints.sets && !block->stepwise && !stop->footprint)
        add_footprint(blocks, block, stop);
}

void blocks_count(struct blocks *blocks, uint32_t site, enum step_kind kind, uint64_t runs)
{
    blocks->sites->all.at[site].accesses[kind] += runs;
    *(kind == STEP_FETCH ? &blocks->fetches_run : &blocks->data_run) += runs;
}

bool blocks_step(struct blocks *blocks, struct step_cursor *cursor, struct batch *batch)
{
    const struct block *block = &blocks->all.at[cursor->stop->block];
    footprints_forget(&blocks->footprints);
    for (; cursor->stops_left; cursor->stops_left -= is_stop(block, cursor->step++)) {
        if (batch_is_full(batch))
            return false;
        const struct step *step = &block->steps[cursor->step];
        uint64_t op = cursor->stop->data_ops[cursor->step];
        uint64_t address = step_has_address_word(step) ? *cursor->address_word++ : step->address;
        if (step->kind == STEP_FETCH)
            accesses_add(&batch->fetches, address,
                         op | (uint64_t)batch->data.count << OP_POSITION_SHIFT);
        else if ((step->flags & STEP_GUARDED) && address == EVENT_SKIPPED)
            continue;
        else
            accesses_add(&batch->data, address, op);
        blocks_count(blocks, tag_site((uint32_t)op), step->kind, 1);
    }
    return true;
}

/* A step ran as often as the stops at and after it were reached. */
static void settle_binding(struct blocks *blocks, struct binding *binding)
{
    const struct block *block = &blocks->all.at[binding->block];
    if (block->stepwise)
        return;
    struct site_finder finder = {.sites = blocks->sites, .context = binding->context};
    uint64_t *stop_runs = &binding->words[runs_offset(block) + block->stop_count];
    uint64_t runs = 0;
    for (uint32_t i = block->step_count; i--;) {
        if (is_stop(block, i)) {
            runs += *--stop_runs;
            *stop_runs = 0;
        }
        if (runs)
            blocks_count(blocks, find_site(&finder, &block->steps[i]), block->steps[i].kind, runs);
    }
}

void blocks_settle(struct blocks *blocks)
{
    for (size_t i = 0; i < blocks->stops.count; i++)
        credit_stop(blocks, &blocks->stops.at[i]);
    for (size_t i = 0; i < blocks->bindings.count; i++)
        settle_binding(blocks, blocks->bindings.at[i]);
}

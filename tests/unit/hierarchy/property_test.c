/* A hierarchy, through the whole engine, against the plain one. */
#include "hierarchy/bank.h"
#include "setup/model_check.h"
#include "stories/story.h"
#include "stories/typed.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    CASES = 120, /* for each policy */
    LENGTH = 1500,
    STORIES = 150 /* for each kind of first level */
};

static uint32_t below(unsigned *seed, uint32_t limit)
{
    return (uint32_t)rand_r(seed) % limit;
}

static struct cache_model any_cache(unsigned *seed, enum policy policy)
{
    static const uint32_t way_counts[] = {1, 2, 3, 4, 5, 7, 8, 12, 16, 32, 33, 40};
    uint32_t ways = way_counts[below(seed, sizeof way_counts / sizeof *way_counts)];
    uint32_t line_bytes = 4U << below(seed, 5);
    uint64_t sets = 1 + below(seed, 6);
    struct cache_model cache = {{sets * ways * line_bytes, ways, line_bytes}, .policy = policy};
    cache.write_through = !below(seed, 3);
    cache.write_around = !below(seed, 3);
    return cache;
}

static struct setup any_setup(unsigned *seed, enum policy policy)
{
    struct setup setup = setup_defaults();
    struct model model = {.seed = below(seed, 1000)};
    setup.is_hierarchy = true;
    setup.private_caches = below(seed, 2);
    model.bypass.data = !below(seed, 20);
    if (below(seed, 3)) {
        model.caches[STREAM_I] = any_cache(seed, below(seed, POLICY_OPT));
        model.caches[STREAM_D] = any_cache(seed, policy);
    } else {
        model.caches[STREAM_U] = any_cache(seed, policy);
    }
    if (below(seed, 3))
        model.caches[STREAM_LL] = any_cache(seed, below(seed, POLICY_OPT));
    while (model.bypass.range_count < 3 && !below(seed, 3)) {
        uint64_t first = below(seed, 2000);
        model.bypass.ranges[model.bypass.range_count++] =
            (struct address_range){first, first + below(seed, 200)};
    }
    setup.model = model;
    return setup;
}

/* What a case adds to a plain hierarchy, as bits. */
enum extra {
    WITH_VARIANTS = 1,
    WITH_SEEDS = 2,
    WITH_PREFETCH = 4,
    WITH_SUB_BLOCKS = 8,
    WITH_INCLUSION = 16, /* and perhaps a third level */
    WITH_OPT = 32,
    WITH_ALL = 63
};

static void add_levels(unsigned *seed, struct model *model)
{
    model->caches[STREAM_LL] = any_cache(seed, below(seed, POLICY_OPT));
    if (below(seed, 2))
        model->caches[STREAM_L2] = any_cache(seed, below(seed, POLICY_OPT));
    const uint32_t line_bytes = below(seed, 4) ? 4U << below(seed, 5) : 0;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        struct cache_model *cache = &model->caches[stream];
        if (!model_has(model, stream))
            continue;
        if (line_bytes) {
            cache->geometry.bytes = cache->geometry.bytes / cache->geometry.line_bytes * line_bytes;
            cache->geometry.line_bytes = line_bytes;
        }
        if (below(seed, 3))
            cache->write_through = cache->write_around = false;
        if (!stream_is_first_level(stream))
            cache->inclusion = below(seed, INCLUSION_COUNT);
    }
}

static void add_variants(unsigned *seed, struct model *model)
{
    const uint32_t unit =
        model->caches[model_has(model, STREAM_U) ? STREAM_U : STREAM_D].geometry.line_bytes;
    for (uint64_t lines = 1; lines <= 64; lines += lines < 2 || below(seed, 4) ? lines : lines / 2)
        if (below(seed, 3))
            model->sizes.at[model->sizes.count++] = lines * unit;
    for (uint64_t ways = 1; ways <= 8; ways++)
        if (!below(seed, is_power_of_two(ways) ? 2 : 8))
            model->ways.at[model->ways.count++] = ways;
}

static bool fits_plain_model(const struct model *model)
{
    const uint32_t line_bytes = model->caches[STREAM_I].geometry.line_bytes;
    return !line_bytes || !model->sizes.count ||
           model->sizes.at[model->sizes.count - 1] <= (uint64_t)PLAIN_MAX_LINES * line_bytes;
}

static void add_to_cache(unsigned *seed, struct cache_model *cache, bool is_i1, unsigned extras)
{
    if (extras & WITH_PREFETCH && below(seed, 2))
        cache->prefetch = 1 + below(seed, is_i1 ? PREFETCH_ALWAYS : PREFETCH_STRIDE);
    if (extras & WITH_SUB_BLOCKS && below(seed, 2))
        cache->sub_block_bytes = cache->geometry.line_bytes >> below(seed, 7);
    if (extras & WITH_SEEDS && below(seed, 2))
        cache->policy = POLICY_RANDOM;
    if (extras & WITH_OPT && below(seed, 2))
        *cache = (struct cache_model){cache->geometry, POLICY_OPT + below(seed, 2),
                                      .write_through = below(seed, 2)};
}

/* Draws until the product accepts the model. */
static void add_extras(unsigned *seed, struct model *model, unsigned extras)
{
    const struct model plain = *model;
    do {
        *model = plain;
        if (extras & WITH_INCLUSION)
            add_levels(seed, model);
        for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
            if (model_has(model, stream))
                add_to_cache(seed, &model->caches[stream], stream == STREAM_I, extras);
        if (extras & WITH_VARIANTS)
            add_variants(seed, model);
        model->seeds = extras & WITH_SEEDS ? 1 + below(seed, 4) : 0;
    } while (!fits_plain_model(model) || model_complete(model, &(struct message){""}));
}

static struct access any_order(unsigned *seed, struct access at)
{
    uint32_t dice = below(seed, 100);
    at.kind = dice % 2 ? ACCESS_INVALIDATE : ACCESS_COPY_BACK;
    if (dice < 6)
        return (struct access){0, UINT64_MAX, .kind = at.kind};
    if (dice < 30)
        return (struct access){1 + below(seed, PLAIN_THREADS),
                               .kind = dice < 27 ? ACCESS_SWITCH_THREAD : ACCESS_END_THREAD};
    if (dice == 30)
        at.kind = ACCESS_FORGET_COUNTS;
    return at;
}

/* Addresses repeat, cross lines, differ in high bits only, and reach both ends of memory. */
static void any_trace(unsigned *seed, struct access *accesses)
{
    static const uint64_t bases[] = {0, 0, 0, UINT64_C(1) << 32, UINT64_C(1) << 63};
    uint32_t span = 64U << below(seed, 8), thread = 1;
    for (size_t i = 0; i < LENGTH; i++) {
        struct access *access = &accesses[i];
        *access = (struct access){.address = bases[below(seed, 5)]};
        access->address += below(seed, span);
        if (!below(seed, 20))
            access->address = UINT64_MAX - below(seed, 100);
        if (i > 20 && below(seed, 2))
            access->address = accesses[i - 1 - below(seed, 20)].address;
        if (i > 20 && !below(seed, 4))
            access->address = 2 * accesses[i - 1].address - accesses[i - 2].address;
        uint64_t more = below(seed, below(seed, 10) ? 8 : 200);
        access->last = access->address + more < more ? UINT64_MAX : access->address + more;
        access->site = (struct site){below(seed, PLAIN_LOCATIONS), .thread = thread};
        access->kind = (uint8_t)below(seed, ACCESS_MODIFY + 1);
        access->helper = access->kind != ACCESS_FETCH && !below(seed, 10);
        access->collecting = below(seed, 10);
        if (!below(seed, 30))
            *access = any_order(seed, *access);
        if (access->kind == ACCESS_SWITCH_THREAD)
            thread = (uint32_t)access->address;
    }
}

/* Each access is a block of its own, as in a text trace. */
static void tell(struct engine *engine, const struct access *access)
{
    static const enum item_kind orders[] = {[ACCESS_INVALIDATE] = ITEM_INVALIDATE,
                                            [ACCESS_COPY_BACK] = ITEM_COPY_BACK,
                                            [ACCESS_SWITCH_THREAD] = ITEM_SWITCH_THREAD,
                                            [ACCESS_END_THREAD] = ITEM_END_THREAD,
                                            [ACCESS_FORGET_COUNTS] = ITEM_FORGET_COUNTS};
    if (access->kind > ACCESS_MODIFY) {
        engine_take(engine, &(struct item){orders[access->kind], (uint32_t)access->address,
                                           .first = access->address, .last = access->last});
        return;
    }
    struct step step = {0, access->site.location, (uint16_t)(access->last - access->address + 1),
                        access->kind, STEP_STOP};
    step.flags |= access->kind == ACCESS_FETCH ? STEP_MOVING : access->helper ? STEP_HELPER : 0;
    uint64_t words[4 + EVENT_SLACK_WORDS] = {
        event_header(STOP_CONTEXT, 1), event_context(0, access->collecting),
        event_header(engine_add_block(engine, &step, 1), 1), access->address};
    engine_take(engine, &(struct item){ITEM_RUN, .count = 4, .words = words});
}

/* Every line gets a sixteenth of its bytes, or one. The end of memory is moved down. */
static void shorten_lines(struct model *model, struct access *accesses)
{
    for (struct cache_model *cache = model->caches; cache < model->caches + STREAM_COUNT; cache++) {
        const uint32_t divisor = smaller(cache->geometry.line_bytes, 16);
        cache->geometry.bytes /= divisor ? divisor : 1;
        cache->geometry.line_bytes /= divisor ? divisor : 1;
        cache->sub_block_bytes /= 16;
    }
    for (struct access *access = accesses; access < accesses + LENGTH; access++)
        if (access->kind <= ACCESS_MODIFY && access->last > UINT64_MAX - UINT32_MAX) {
            access->address -= UINT32_MAX;
            access->last -= UINT32_MAX;
        }
}

static void check_case(unsigned first_seed, enum policy policy, unsigned extras)
{
    static struct access accesses[LENGTH];
    unsigned seed = first_seed;
    struct engine_request request = {.setup = any_setup(&seed, policy)};
    request.setup.tuning.rows = story_rows(first_seed);
    add_extras(&seed, &request.setup.model, extras);
    any_trace(&seed, accesses);
    if (first_seed % 8 == 7 && !request.setup.model.sizes.count && !request.setup.model.ways.count)
        shorten_lines(&request.setup.model, accesses);
    struct engine *engine = engine_create(&request);
    for (size_t i = 0; i < LENGTH; i++)
        tell(engine, &accesses[i]);
    engine_settle(engine);
    story_check_hierarchy(&(struct plain_run){.accesses = {accesses, LENGTH, LENGTH}}, engine,
                          first_seed);
    engine_destroy(engine);
}

static void check_policy(enum policy policy)
{
    for (unsigned i = 0; i < CASES; i++)
        check_case(policy * CASES + i, policy, 0);
}

Test(simulate, lru_equals_the_plain_model)
{
    check_policy(POLICY_LRU);
}

Test(simulate, fifo_equals_the_plain_model)
{
    check_policy(POLICY_FIFO);
}

Test(simulate, plru_equals_the_plain_model)
{
    check_policy(POLICY_PLRU);
}

Test(simulate, random_equals_the_plain_model)
{
    check_policy(POLICY_RANDOM);
}

/* Few ways, so that one access can evict the line of the fetch before it. The strip has the even
 * part of the set count, and vector code of its own while that is small. */
static struct cache_model any_narrow_cache(unsigned *seed)
{
    static const uint32_t set_counts[] = {1, 1, 2, 3, 4, 6, 8, 12, 16, 32, 48, 64, 128};
    struct cache_model cache = any_cache(seed, below(seed, POLICY_OPT));
    uint32_t sets = set_counts[below(seed, LENGTH_OF(set_counts))];
    cache.geometry.ways = smaller(1 + below(seed, 1 + below(seed, 4)), PLAIN_MAX_LINES / sets);
    cache.geometry.bytes = (uint64_t)sets * cache.geometry.ways * cache.geometry.line_bytes;
    return cache;
}

/* It begins in or next to an instruction, and ends a few instructions later. */
static struct address_range range_in_code(unsigned *seed, const struct story *story)
{
    for (;;) {
        const struct story_block *block =
            &story->blocks.at[below(seed, (uint32_t)story->blocks.count)];
        const struct step *step = &block->steps[below(seed, block->step_count)];
        uint64_t first = step->address + below(seed, step->bytes + 2U) - 1;
        uint64_t last = first + below(seed, 1 + below(seed, 40));
        if (!step_has_address_word(step) && first <= last)
            return (struct address_range){first, last};
    }
}

static void check_story(unsigned first_seed, bool unified, unsigned extras)
{
    unsigned seed = first_seed;
    struct story_recipe recipe = {first_seed, 300, .with_upkeep = first_seed % 3 == 0,
                                  .with_threads = true};
    recipe.with_strides = extras & WITH_PREFETCH && first_seed % 4;
    recipe.places = 8U << below(&seed, 5);
    recipe.stride = 4U << below(&seed, 6);
    struct story story = story_make(recipe);
    struct setup setup = any_setup(&seed, POLICY_LRU);
    struct model *model = &setup.model;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (stream_is_first_level(stream))
            model->caches[stream] =
                (stream == STREAM_U) == unified ? any_narrow_cache(&seed) : (struct cache_model){0};
    for (uint32_t count = below(&seed, 2) ? below(&seed, 12) : 0; count; count--)
        model->bypass.ranges[model->bypass.range_count++] = range_in_code(&seed, &story);
    add_extras(&seed, model, extras);

    /* Each row path in turn until they repeat, and then no strip. */
    for (uint64_t turn = 0; setup.tuning.strip; turn++) {
        setup.tuning.strip = !turn || story_rows(turn) != ROWS_PORTABLE;
        setup.tuning.has_spreading_cores = (first_seed + turn) % 2;
        setup.tuning.rows = story_rows(setup.tuning.strip && !extras ? turn : first_seed);
        struct engine *engine = story_tell(&story, &setup, 1);
        story_check(&story, engine, first_seed);
        engine_destroy(engine);
        if (extras)
            break;
    }
    story_free(&story);
}

Test(simulate, blocks_on_a_split_first_level)
{
    for (unsigned seed = 1000; seed < 1000 + STORIES; seed++)
        check_story(seed, false, 0);
}

Test(simulate, blocks_on_a_unified_first_level)
{
    for (unsigned seed = 2000; seed < 2000 + STORIES; seed++)
        check_story(seed, true, 0);
}

/* On loose accesses, and on blocks, which the strip and the folding of fetches act on. */
static void check_extras(unsigned extras, unsigned cases)
{
    for (unsigned i = 0, seed = 10000 * extras; i < cases; i++, seed++) {
        unsigned own = extras == WITH_ALL ? 1 + (i * 11) % WITH_ALL : extras;
        if (own & WITH_VARIANTS && i % 8)
            own &= ~(unsigned)WITH_SEEDS; /* the plain model would be slow */
        check_case(seed, i % POLICY_OPT, own);
        check_story(seed, i % 3 == 0, own);
    }
}

Test(chips, variants)
{
    check_extras(WITH_VARIANTS, 30);
}

Test(chips, seeds)
{
    check_extras(WITH_SEEDS, 15);
}

Test(chips, prefetching)
{
    check_extras(WITH_PREFETCH, 80);
}

Test(chips, sub_blocks)
{
    check_extras(WITH_SUB_BLOCKS, 50);
}

Test(chips, inclusion)
{
    check_extras(WITH_INCLUSION, 120);
}

Test(chips, opt)
{
    check_extras(WITH_OPT, 30);
}

Test(chips, all_together)
{
    check_extras(WITH_ALL, 42);
}

/* Most accesses go to the first 100 blocks, and one in `rarity` to any of 2^24. */
static void check_bank(struct setup setup, unsigned seed, size_t count, uint32_t rarity)
{
    struct access *accesses = calloc(count, sizeof *accesses);
    struct engine *engine = engine_create(&(struct engine_request){.setup = setup});
    const unsigned first_seed = seed;
    for (size_t i = 0; i < count; i++) {
        const uint64_t address = UINT64_C(16) * below(&seed, below(&seed, rarity) ? 100 : 1 << 24);
        accesses[i] =
            (struct access){address, address + 3, (uint8_t)below(&seed, ACCESS_MODIFY + 1),
                            .collecting = true, .site = {below(&seed, PLAIN_LOCATIONS), 0, 1, 0}};
        if (!below(&seed, 50))
            accesses[i].kind = ACCESS_INVALIDATE;
        tell(engine, &accesses[i]);
    }
    engine_settle(engine);
    story_check_hierarchy(&(struct plain_run){.accesses = {accesses, count, count}}, engine,
                          first_seed);
    engine_destroy(engine);
    free(accesses);
}

/* Far more blocks than it numbers at once, while a few stay dirty in its larger caches. */
Test(chips, a_bank_forgets_the_blocks_that_it_no_longer_holds)
{
    struct setup setup = setup_of(WORDS("--U1=256,2,16", "--sizes=1K,3K,4K", "--ways=4"));
    for (unsigned policy = 0; policy < POLICY_OPT; policy++) {
        setup.model.caches[STREAM_U].policy = policy;
        check_bank(setup, 1 + policy, 8000, 4);
    }
}

/* With more than 32 caches, and more events for each site than a byte can count. */
Test(chips, a_bank_of_many_caches_knows_who_dirtied_each_line)
{
    check_bank(setup_of(WORDS("--U1=256,2,16", "--policy=random", "--sizes=64..4K",
                              "--ways=1,2,4,8,16,32,64")),
               5, 12000, 20);
}

/* Two sites take turns to dirty a block in the smallest cache, and it stays dirty in the largest.
 */
Test(chips, writers_take_no_memory_for_each_write)
{
    const struct bank_plan plan = {.model = {.geometry = {32, 1, 16}, .policy = POLICY_FIFO},
                                   .caches = {{16, 1, 16}, {32, 1, 16}, {1024, 1, 16}},
                                   .count = 3};
    const struct wide_touch round[] = {{2, tag_make(1, STEP_READ), {0}},
                                       {0, tag_make(1, STEP_WRITE), {0}},
                                       {1, tag_make(1, STEP_READ), {0}},
                                       {0, tag_make(2, STEP_WRITE), {0}}};
    enum {
        ROUNDS = 100000
    };
    struct bank *bank = bank_create(&plan);
    struct bank_tallies tallies = {.cache_count = plan.count};
    bank_tallies_reserve(&tallies, 3);
    for (size_t i = 0; i < ROUNDS; i++)
        bank_run(bank, &tallies, round, LENGTH_OF(round));
    cr_expect_gt(bank->index.writers.earlier.capacity, 1000);
    cr_expect_lt(bank->index.writers.earlier.capacity, ROUNDS / 4);

    /* By site and cache. Each cache then loses the line, to the site that dirtied it there. */
    const uint64_t writebacks[2][3] = {{ROUNDS, ROUNDS, 1}, {ROUNDS, 0, 0}};
    const uint64_t lost[2][3] = {{0, 1, 1}, {1, 0, 0}};
    bank_invalidate(bank, &tallies, (struct address_range){0, 15}, NULL);
    for (uint32_t site = 1; site <= 2; site++)
        for (uint32_t cache = 0; cache < plan.count; cache++) {
            cr_expect_eq(bank_tallies_read(&tallies, site, BANK_WRITEBACKS, cache),
                         writebacks[site - 1][cache]);
            cr_expect_eq(bank_tallies_read(&tallies, site, BANK_LOST_LINES, cache),
                         lost[site - 1][cache]);
        }
    bank_tallies_free(&tallies);
    bank_destroy(bank);
}

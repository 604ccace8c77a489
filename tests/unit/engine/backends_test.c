/* What holds for every kind of back end: neither settling nor assistants change a count. */
#include "stories/story.h"
#include "stories/typed.h"

#include <criterion/criterion.h>

#define SMALL_SWEEP                                                                                \
    "--sets=64..128", "--max-ways=2", "--ll-sets=4..4", "--I1=4K,1,64", "--D1=8K,1,64",            \
        "--LL=512,2,64"

/* LL is small, so that what is written to it at the end of a run would evict its lines. */
static const char *const hierarchies[][8] = {
    {"--I1=256,2,32", "--D1=512,4,32", "--LL=1K,2,64", "--policy=lru"},
    {"--U1=768,3,16", "--LL=1280,5,32", "--policy=random"},
    {"--I1=128,1,16", "--D1=1K,4,64", "--LL=1280,40,32", "--policy=fifo"},
    {"--U1=512,4,32", "--LL=768,6,16", "--policy=plru", "--write-allocate=no",
     "--bypass=0x400800+2K"},
    {"--I1=256,2,32", "--D1=512,4,32", "--policy=random", "--sizes=256..1K", "--seeds=2"},
    {"--U1=256,2,32", "--L2=512,2,32", "--LL=1K,2,32", "--inclusion=exclusive", "--policy=plru"},
    {"--I1=256,2,16", "--D1=512,4,32", "--LL=1K,2,64", "--inclusion=inclusive", "--prefetch=tagged",
     "--sub-block=D1:8"},
    {"--U1=512,4,32", "--LL=1K,4,32", "--policy=LL:opt", "--ways=1,2"},
};

static struct story story_for(struct setup *setup, uint64_t seed, uint32_t scenes)
{
    setup->private_caches = seed % 3 == 0;
    setup->tuning.rows = story_rows(seed);
    return story_make((struct story_recipe){seed, scenes, 100, 256, seed % 5 < 2, seed % 7 < 4,
                                            .with_mappings = setup->physical_tags});
}

/* The plain simulators know nothing of settling: each time, they get the whole run so far. */
static void check_settling(struct setup setup, uint64_t seed)
{
    struct story story = story_for(&setup, seed, 400), so_far = story;
    struct engine *engine = engine_create(&(struct engine_request){.setup = setup});
    so_far.scenes.count = 0;
    for (size_t third = 1; third <= 3; third++) {
        size_t told = so_far.scenes.count;
        so_far.scenes.count = story.scenes.count * third / 3;
        story_tell_from(engine, &so_far, told, 1);
        if (seed % 2)
            engine_settle(engine);
        story_check(&so_far, engine, seed);
    }
    engine_destroy(engine);
    story_free(&story);
}

Test(settling, a_hierarchy)
{
    for (uint64_t seed = 0; seed < 40; seed++)
        check_settling(setup_of(hierarchies[seed / 2 % LENGTH_OF(hierarchies)]), seed);
}

Test(settling, causes)
{
    for (uint64_t seed = 100; seed < 106; seed++)
        check_settling(setup_of(WORDS(SMALL_SWEEP, "--causes")), seed);
}

Test(settling, physical_tags)
{
    for (uint64_t seed = 200; seed < 208; seed++)
        check_settling(setup_of(WORDS(SMALL_SWEEP, "--tags=physical")), seed);
}

static void check_assisted(struct setup setup, uint64_t seed, uint32_t scenes)
{
    struct story story = story_for(&setup, seed, scenes);
    struct engine *engine = story_tell(&story, &setup, 2 + seed % 4);
    story_check(&story, engine, seed);
    engine_destroy(engine);
    story_free(&story);
}

Test(assistants, a_hierarchy)
{
    for (uint64_t seed = 300; seed < 312; seed++)
        check_assisted(setup_of(hierarchies[seed / 3 % LENGTH_OF(hierarchies)]), seed,
                       seed % 4 == 3 ? 60000 : 3000);
}

Test(assistants, causes)
{
    for (uint64_t seed = 400; seed < 404; seed++)
        check_assisted(setup_of(WORDS(SMALL_SWEEP, "--causes")), seed, 2000);
}

Test(assistants, physical_tags)
{
    for (uint64_t seed = 500; seed < 506; seed++)
        check_assisted(setup_of(WORDS(SMALL_SWEEP, "--tags=physical")), seed, 3000);
}

/* Turns some runs into upkeep of ranges that recur and overlap, as a driver's buffers do. The
 * story's middle has none, so that the lanes stop noting their touches, and must begin again. */
static void add_transfers(struct story *story, uint64_t seed)
{
    struct address_range buffers[6];
    for (size_t i = 0; i < LENGTH_OF(buffers); i++) {
        uint64_t middle = story->addresses.at[random_below(&seed, story->addresses.count)];
        uint64_t reach = i ? 1 + random_below(&seed, UINT64_C(1) << (3 + 3 * i)) : UINT64_MAX / 4;
        buffers[i] = (struct address_range){
            middle - random_below(&seed, reach < middle ? reach : middle + 1),
            middle + reach < middle ? UINT64_MAX : middle + reach};
    }
    for (size_t i = 0, count = story->scenes.count; i < count; i++) {
        if (story->scenes.at[i].kind != SCENE_RUN || (i > count / 5 && i < count - count / 5) ||
            random_below(&seed, 5))
            continue;
        struct address_range range = buffers[random_below(&seed, LENGTH_OF(buffers))];
        enum scene_kind kind = random_below(&seed, 3) ? SCENE_INVALIDATE : SCENE_COPY_BACK;
        story->scenes.at[i] = (struct scene){random_below(&seed, 60) ? kind : SCENE_EMPTY,
                                             .first = range.first, .last = range.last};
    }
}

static void check_transfers(struct setup setup, uint64_t seed, uint32_t scenes)
{
    struct story story = story_for(&setup, seed, scenes);
    add_transfers(&story, seed);
    struct engine *engine = story_tell(&story, &setup, 1 + seed % 2);
    story_check(&story, engine, seed);
    engine_destroy(engine);
    story_free(&story);
}

Test(transfers, a_sweep)
{
    for (uint64_t seed = 600; seed < 612; seed++)
        check_transfers(setup_of(seed % 4 ? WORDS(SMALL_SWEEP)
                                          : WORDS("--sets=1..2", "--max-ways=2", "--ll-sets=4..4",
                                                  "--I1=1K,2,32", "--D1=1K,4,16", "--LL=512,2,64")),
                        seed, 5000);
}

Test(transfers, a_hierarchy)
{
    for (uint64_t seed = 700; seed < 732; seed++)
        check_transfers(setup_of(hierarchies[seed / 2 % LENGTH_OF(hierarchies)]), seed, 5000);
}

Test(transfers, causes)
{
    for (uint64_t seed = 800; seed < 804; seed++)
        check_transfers(setup_of(WORDS(SMALL_SWEEP, "--causes")), seed, 1000);
}

Test(transfers, physical_tags)
{
    for (uint64_t seed = 900; seed < 908; seed++)
        check_transfers(setup_of(WORDS(SMALL_SWEEP, "--tags=physical")), seed, 4000);
}

/* Threads end every few runs, and their sites' seats go to others. */
static void check_retiring(struct setup setup, uint64_t seed, uint32_t scenes)
{
    struct story story = story_for(&setup, seed, scenes);
    uint64_t random = seed;
    for (size_t i = 0; i < story.scenes.count; i += 1 + random_below(&random, 200))
        story.scenes.at[i] =
            (struct scene){i % 2 ? SCENE_THREAD : SCENE_END_THREAD,
                           .thread = 1 + (uint32_t)random_below(&random, STORY_THREADS), .path = 1};
    struct engine *engine = story_tell(&story, &setup, 1 + seed % 2);
    story_check(&story, engine, seed);
    engine_destroy(engine);
    story_free(&story);
}

Test(retiring, a_sweep)
{
    for (uint64_t seed = 1000; seed < 1008; seed++)
        check_retiring(setup_of(WORDS(SMALL_SWEEP)), seed, 8000);
}

Test(retiring, a_hierarchy)
{
    for (uint64_t seed = 1100; seed < 1116; seed++)
        check_retiring(setup_of(hierarchies[seed / 2 % LENGTH_OF(hierarchies)]), seed, 3000);
}

Test(retiring, causes_with_physical_tags)
{
    for (uint64_t seed = 1200; seed < 1204; seed++)
        check_retiring(setup_of(WORDS(SMALL_SWEEP, "--causes", "--tags=physical")), seed, 1000);
}

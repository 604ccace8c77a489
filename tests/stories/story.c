#include "stories/story.h"

#include "kernels/choice.h"
#include "reference/plain_tagged.h"
#include "system/assistants.h"

enum {
    BLOCK_COUNT = 12,
    CODE_START = 0x400000,
    MAX_REPEATED_SCENES = 120
};

struct author {
    struct story story;
    struct story_recipe recipe;
    uint32_t mappings;
    uint32_t runs[BLOCK_COUNT / 2 + 1]; /* of each block and its tail */
};

static uint64_t pick(struct author *author, uint64_t bound)
{
    return random_below(&author->recipe.seed, bound);
}

static bool one_in(struct author *author, uint64_t odds)
{
    return pick(author, odds) == 0;
}

static uint64_t pick_address(struct author *author)
{
    static const unsigned high_bits[] = {31, 32, 36, 40, 47, 63};
    if (one_in(author, 300))
        return UINT64_MAX - 1 - pick(author, 40);
    /* Nested ranges give a spread of stack distances. */
    uint64_t address =
        pick(author, 1 + pick(author, author->recipe.places)) * author->recipe.stride;
    if (one_in(author, 4))
        address += pick(author, 64);
    if (one_in(author, 5))
        address ^= (1 + pick(author, 1 + author->recipe.places / 32))
                   << high_bits[pick(author, sizeof high_bits / sizeof *high_bits)];
    return address;
}

static struct step make_fetch(struct author *author, uint64_t *code, bool odd)
{
    struct step step = {.kind = STEP_FETCH, .bytes = (uint16_t)(1 + pick(author, 19))};
    if (odd && one_in(author, 3)) {
        step.flags = STEP_MOVING;
        return step;
    }
    if (one_in(author, 5))
        *code = one_in(author, 4) ? pick_address(author) : CODE_START + pick(author, 8192);
    step.address = *code;
    *code += step.bytes;
    return step;
}

static struct step make_data(struct author *author, bool odd)
{
    static const uint16_t sizes[] = {1, 2, 4, 4, 8, 8, 10, 16, 32, 160};
    struct step step = {.kind = (uint8_t)(STEP_READ + pick(author, 3)),
                        .bytes = sizes[pick(author, sizeof sizes / sizeof *sizes)]};
    if (step.bytes > 8 && one_in(author, 2))
        step.flags |= STEP_HELPER;
    if (odd && one_in(author, 3))
        step.flags |= STEP_GUARDED;
    return step;
}

static void add_block(struct author *author, uint32_t step_count)
{
    struct story_block *block = ARRAY_PUSH(author->story.blocks);
    uint64_t code = CODE_START + pick(author, 8192);
    bool odd = one_in(author, 5);
    block->step_count = step_count;
    for (uint32_t i = 0; i < step_count; i++) {
        struct step *step = &block->steps[i];
        *step = one_in(author, 2) ? make_fetch(author, &code, odd) : make_data(author, odd);
        step->location = (uint32_t)pick(author, STORY_LOCATIONS);
        if (i + 1 == step_count || one_in(author, 3))
            step->flags |= STEP_STOP;
    }
}

/* As after a jump into the middle of the block before. */
static void add_tail(struct author *author)
{
    struct story_block *tail = ARRAY_PUSH(author->story.blocks);
    const struct story_block *whole = tail - 1;
    for (uint32_t i = (uint32_t)pick(author, whole->step_count); i < whole->step_count; i++)
        tail->steps[tail->step_count++] = whole->steps[i];
}

static uint64_t next_address(struct author *author, uint32_t block, uint64_t steps_left)
{
    if (!author->recipe.with_strides || one_in(author, 10))
        return pick_address(author);
    return (steps_left * 100 + author->runs[block / 2] * (1 + steps_left % 3)) *
           author->recipe.stride;
}

static void add_run(struct author *author)
{
    /* The last block is very long, and so is run seldom. */
    uint32_t id = one_in(author, 200) ? BLOCK_COUNT : (uint32_t)pick(author, BLOCK_COUNT);
    const struct story_block *block = &author->story.blocks.at[id];
    uint32_t steps_run = block->step_count;
    if (one_in(author, 4))
        steps_run = (uint32_t)pick(author, steps_run);
    while (steps_run && !(block->steps[steps_run - 1].flags & STEP_STOP))
        steps_run--;
    *ARRAY_PUSH(author->story.scenes) =
        (struct scene){SCENE_RUN, id, steps_run, .first_address = author->story.addresses.count};
    author->runs[id / 2]++;
    for (uint32_t i = 0; i < block->step_count; i++) {
        const struct step *step = &block->steps[i];
        uint64_t address = step_has_address_word(step)
                               ? next_address(author, id, block->step_count - i)
                               : step->address;
        bool skipped = (step->flags & STEP_GUARDED) && one_in(author, 2);
        *ARRAY_PUSH(author->story.addresses) = skipped ? EVENT_SKIPPED : address;
    }
}

static void add_upkeep(struct author *author)
{
    uint64_t first = pick_address(author);
    uint64_t length = pick(author, one_in(author, 3) ? 100000 : 200);
    struct scene scene = {.kind = (enum scene_kind)(SCENE_EMPTY + pick(author, 3)),
                          .first = first,
                          .last = first + length < first ? UINT64_MAX : first + length};
    if (one_in(author, 8)) {
        scene.first = 0;
        scene.last = UINT64_MAX;
    }
    *ARRAY_PUSH(author->story.scenes) = scene;
}

static void add_interruption(struct author *author)
{
    struct scene scene = {.kind = SCENE_CONTEXT,
                          .thread = 1 + (uint32_t)pick(author, STORY_THREADS),
                          .path = (uint32_t)pick(author, STORY_PATHS),
                          .collecting = !one_in(author, 4)};
    if (author->recipe.with_threads && one_in(author, 2))
        scene.kind = one_in(author, 6) ? SCENE_END_THREAD : SCENE_THREAD;
    else if (one_in(author, 8))
        scene.kind = one_in(author, 10) ? SCENE_FORGET : SCENE_SETTLE;
    *ARRAY_PUSH(author->story.scenes) = scene;
}

/* Few files with few pages, over the data and the code, so that most pages have several addresses.
 * Some mappings lie where no access goes, and are only used for upkeep. */
static void add_mapping(struct author *author)
{
    const uint64_t page = 4096;
    author->mappings++;
    uint64_t first = (one_in(author, 4) ? CODE_START : 0) + pick(author, 6) * page;
    bool is_aside = one_in(author, 4);
    first += is_aside ? (1 + pick(author, 1000)) << 48 : 0;
    uint64_t pages = one_in(author, 10) ? UINT64_C(1) << 30 : 1 + pick(author, 3);
    uint64_t file = one_in(author, 5) ? 0 : 2 + pick(author, 2);
    *ARRAY_PUSH(author->story.scenes) =
        (struct scene){SCENE_MAP, .first = first, .last = first + pages * page - 1, .file = file,
                       .offset = file ? pick(author, 2) * page : 0};
    if (is_aside)
        *ARRAY_PUSH(author->story.scenes) =
            (struct scene){SCENE_INVALIDATE + pick(author, 2), .first = first + pick(author, page),
                           .last = first + pages * page - 1};
}

/* Repeats of stretches that hold repeats themselves give nested rules; repeats of the latest
 * stretch give runs. */
static void add_repeat(struct author *author)
{
    struct story *story = &author->story;
    size_t most =
        story->scenes.count < MAX_REPEATED_SCENES ? story->scenes.count : MAX_REPEATED_SCENES;
    size_t length = 1 + pick(author, 1 + pick(author, most));
    size_t first = story->scenes.count - length;
    if (one_in(author, 2))
        first = pick(author, first + 1);
    uint64_t copies = length < 4 && one_in(author, 3) ? 300 : 1 + pick(author, 4);
    for (size_t i = 0; i < copies * length; i++) {
        struct scene scene = story->scenes.at[first + i % length];
        if (scene.kind == SCENE_RUN)
            *ARRAY_PUSH(story->scenes) = scene;
    }
}

struct story story_make(struct story_recipe recipe)
{
    struct author author = {.recipe = recipe};
    for (uint32_t i = 0; i < BLOCK_COUNT; i++)
        if (recipe.with_strides && i % 2)
            add_tail(&author);
        else
            add_block(&author, 1 + (uint32_t)pick(&author, i % 4 ? 6 : 24));
    add_block(&author, STORY_MAX_STEPS);
    add_run(&author);
    while (author.story.scenes.count < recipe.scenes) {
        if (one_in(&author, 12))
            add_repeat(&author);
        else if (one_in(&author, 40))
            add_interruption(&author);
        else if (recipe.with_upkeep && one_in(&author, 25))
            add_upkeep(&author);
        else if (recipe.with_mappings && author.mappings < PLAIN_MAX_MAPPINGS && one_in(&author, 8))
            add_mapping(&author);
        else
            add_run(&author);
    }
    return author.story;
}

void story_free(struct story *story)
{
    ARRAY_FREE(story->blocks);
    ARRAY_FREE(story->scenes);
    ARRAY_FREE(story->addresses);
}

struct item story_order(const struct scene *scene)
{
    static const enum item_kind kinds[] = {
        [SCENE_THREAD] = ITEM_SWITCH_THREAD, [SCENE_END_THREAD] = ITEM_END_THREAD,
        [SCENE_EMPTY] = ITEM_INVALIDATE_ALL, [SCENE_INVALIDATE] = ITEM_INVALIDATE,
        [SCENE_COPY_BACK] = ITEM_COPY_BACK,  [SCENE_SETTLE] = ITEM_LOOP_ITERATION,
        [SCENE_FORGET] = ITEM_FORGET_COUNTS, [SCENE_MAP] = ITEM_MAP};
    struct mapping mapping = {scene->first >> MAPPING_PAGE_BITS, scene->last >> MAPPING_PAGE_BITS,
                              scene->file, scene->offset >> MAPPING_PAGE_BITS};
    return (struct item){kinds[scene->kind], scene->thread, .first = scene->first,
                         .last = scene->last, .mapping = mapping};
}

struct teller {
    struct engine *engine;
    ARRAY(uint64_t) words;
    uint64_t seed; /* for the words of steps that did not run, and where buffers end */
};

static void tell_run(struct teller *teller, const struct story *story, const struct scene *scene)
{
    const struct story_block *block = &story->blocks.at[scene->block];
    uint32_t stop = engine_add_block(teller->engine, block->steps, block->step_count) - 1;
    size_t header = teller->words.count;
    *ARRAY_PUSH(teller->words) = 0;
    for (uint32_t i = 0; i < block->step_count; i++) {
        stop += i < scene->steps_run && (block->steps[i].flags & STEP_STOP);
        if (step_has_address_word(&block->steps[i]))
            *ARRAY_PUSH(teller->words) = i < scene->steps_run
                                             ? story->addresses.at[scene->first_address + i]
                                             : random_below(&teller->seed, UINT32_MAX);
    }
    teller->words.at[header] = event_header(scene->steps_run ? stop : STOP_NOTHING,
                                            (uint32_t)(teller->words.count - header - 1));
}

static struct engine *drained(struct teller *teller)
{
    ARRAY_RESERVE(teller->words, teller->words.count + EVENT_SLACK_WORDS);
    engine_run(teller->engine, teller->words.at, teller->words.count);
    teller->words.count = 0;
    return teller->engine;
}

static void tell_scene(struct teller *teller, const struct story *story, const struct scene *scene)
{
    if (scene->kind == SCENE_RUN) {
        tell_run(teller, story, scene);
        if (!random_below(&teller->seed, 100))
            drained(teller);
    } else if (scene->kind == SCENE_CONTEXT) {
        *ARRAY_PUSH(teller->words) = event_header(STOP_CONTEXT, 1);
        *ARRAY_PUSH(teller->words) = event_context(scene->path, scene->collecting);
    } else if (scene->kind == SCENE_SETTLE) {
        engine_settle(drained(teller));
    } else {
        struct item item = story_order(scene);
        engine_take(drained(teller), &item);
        /* By itself, the engine waits for more threads than a story has. */
        if (scene->kind == SCENE_END_THREAD && scene->path % 2)
            engine_retire_threads(teller->engine);
    }
}

void story_tell_from(struct engine *engine, const struct story *story, size_t first, uint32_t cores)
{
    struct assistants *assistants = assistants_start(engine_pipeline(engine), cores);
    struct teller teller = {.engine = engine};
    for (size_t i = first; i < story->scenes.count; i++)
        tell_scene(&teller, story, &story->scenes.at[i]);
    engine_settle(drained(&teller));
    assistants_stop(assistants);
    ARRAY_FREE(teller.words);
}

struct engine *story_tell(const struct story *story, const struct setup *setup, uint32_t cores)
{
    struct engine *engine = engine_create(&(struct engine_request){.setup = *setup});
    story_tell_from(engine, story, 0, cores);
    return engine;
}

enum rows_path story_rows(uint64_t seed)
{
    enum rows_path paths[ROWS_NEON] = {ROWS_PORTABLE};
    size_t count = 1;
    for (enum rows_path rows = ROWS_PORTABLE + 1; rows <= ROWS_NEON; rows++)
        if (kernel_choose(rows))
            paths[count++] = rows;
    return paths[seed % count];
}

#include "stories/story_file.h"

#include "recording/encoder.h"

#include <criterion/criterion.h>

static void write_bytes(void *stream, const void *bytes, size_t count)
{
    cr_assert_eq(fwrite(bytes, 1, count, stream), count);
}

static void put_run(struct encoder *encoder, const struct story *story, const struct scene *scene,
                    uint32_t first_stop)
{
    const struct story_block *block = &story->blocks.at[scene->block];
    uint64_t words[1 + STORY_MAX_STEPS];
    uint32_t count = 0, stop = first_stop - 1;
    for (uint32_t i = 0; i < block->step_count; i++) {
        stop += i < scene->steps_run && (block->steps[i].flags & STEP_STOP);
        if (step_has_address_word(&block->steps[i]))
            words[++count] = story->addresses.at[scene->first_address + i];
    }
    words[0] = event_header(scene->steps_run ? stop : STOP_NOTHING, count);
    encoder_item(encoder, &(struct item){.kind = ITEM_RUN, .words = words, .count = count + 1});
}

static void put_other(struct encoder *encoder, const struct scene *scene)
{
    const uint64_t context[] = {event_header(STOP_CONTEXT, 1),
                                event_context(scene->path, scene->collecting)};
    struct item item = scene->kind == SCENE_CONTEXT
                           ? (struct item){ITEM_RUN, .count = 2, .words = context}
                           : story_order(scene);
    encoder_item(encoder, &item);
}

/* An extra last step, which never runs, keeps any two blocks from being equal. */
static uint32_t put_block(struct encoder *encoder, const struct story_block *block, size_t number)
{
    struct step steps[STORY_MAX_STEPS + 1];
    for (uint32_t i = 0; i < block->step_count; i++)
        steps[i] = block->steps[i];
    steps[block->step_count] = (struct step){.address = number, .bytes = 1, .flags = STEP_STOP};
    uint32_t first_stop = encoder_next_stop(encoder);
    encoder_item(encoder,
                 &(struct item){ITEM_ADD_BLOCK, .count = block->step_count + 1, .steps = steps});
    return first_stop;
}

struct story_file story_file_write(const struct story *story)
{
    struct story_file file = {.stream = tmpfile()};
    cr_assert_not_null(file.stream);
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", fileno(file.stream));
    struct catalog *catalog = catalog_create();
    for (uint32_t i = 1; i < STORY_LOCATIONS; i++)
        catalog_add_location(catalog, (struct location){.line = i});
    for (uint32_t i = 1; i < STORY_PATHS; i++)
        catalog_add_path(catalog, (struct path){.outer = i - 1});
    struct encoder *encoder = encoder_create(catalog, RECORDING_PLAIN, write_bytes, file.stream);
    ARRAY(uint32_t) first_stops = {0};
    ARRAY_RESERVE(first_stops, story->blocks.count + 1);
    for (size_t i = 0; i < story->blocks.count; i++)
        first_stops.at[i] = put_block(encoder, &story->blocks.at[i], i);
    for (size_t i = 0; i < story->scenes.count; i++) {
        const struct scene *scene = &story->scenes.at[i];
        if (scene->kind == SCENE_RUN)
            put_run(encoder, story, scene, first_stops.at[scene->block]);
        else
            put_other(encoder, scene);
    }
    encoder_flush(encoder);
    encoder_seal(encoder);
    encoder_destroy(encoder);
    catalog_destroy(catalog);
    ARRAY_FREE(first_stops);
    cr_assert_eq(fflush(file.stream), 0);
    return file;
}

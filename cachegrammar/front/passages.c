#include "front/passages.h"

#define FOR_RECORDS(record, words, count)                                                          \
    for (const uint64_t *(record) = (words); (record) < (words) + (count);                         \
         (record) += 1 + (size_t)(*(record) >> 32))

bool passages_suit(const struct routes *routes)
{
    bool suit = !routes->sees_every_record && !routes->takes[STREAM_U] &&
                !bypass_is_used(routes->folding.bypass);
    for (const struct route *route = routes->at; route < routes->at + routes->count; route++)
        for (uint32_t i = 0; i < route->intake_count; i++)
            suit &= route->intakes[i].spared != SPARE_NOTHING;
    return suit;
}

void passages_init(struct passages *passages, const struct routes *routes,
                   const struct front_kernel *kernel, struct blocks *blocks,
                   struct touches *touches)
{
    passages->kernel = kernel;
    passages->blocks = blocks;
    passages->touches = touches;
    for (const struct route *route = routes->at; route < routes->at + routes->count; route++) {
        for (uint32_t i = 0; i < route->intake_count; i++) {
            struct intake intake = route->intakes[i];
            const enum stream stream = intake.grid.stream;
            intake.grid.first_sets = smaller(intake.grid.first_sets, ROW_GROUP);
            intake.grid.set_counts = 1;
            if (stream <= STREAM_D)
                strip_init(ARRAY_PUSH(passages->strips[stream]), &intake);
        }
    }
}

static void drop_all(struct passages *passages)
{
    ARRAY_FREE(passages->all);
    index_free(&passages->index);
    arena_free(&passages->memory);
}

void passages_free(struct passages *passages)
{
    drop_all(passages);
    for (enum stream stream = STREAM_I; stream <= STREAM_D; stream++) {
        for (size_t i = 0; i < passages->strips[stream].count; i++)
            strip_free(&passages->strips[stream].at[i]);
        ARRAY_FREE(passages->strips[stream]);
    }
}

struct passage *passages_find(const struct passages *passages, uint32_t hash,
                              const struct cutter *cutter, uint64_t context, const uint64_t *words)
{
    struct index_search search = index_search(&passages->index, hash);
    for (uint32_t id; (id = index_next(&passages->index, &search));) {
        struct passage *passage = passages->all.at[id - 1];
        if (passage->context == context && passage->word_count == cutter->words &&
            passages->kernel->matches(passage->words, words, cutter->words))
            return passage;
    }
    return NULL;
}

/* All must go through the kernel's loop, and into one batch. */
static bool can_be_passage(const struct blocks *blocks, const uint64_t *words, size_t count)
{
    size_t fetches = 0, data = 0;
    FOR_RECORDS (record, words, count) {
        const struct stop *stop = &blocks->stops.at[(uint32_t)*record];
        if ((uint32_t)*record < STOP_FIRST_OF_BLOCKS || blocks->all.at[stop->block].stepwise)
            return false;
        for (size_t i = 1; i <= stop->data_count; i++)
            if (record[i] == PASSAGE_ANY_WORD)
                return false;
        fetches += stop->fetch_count;
        data += stop->data_count;
    }
    return (fetches | data) < BATCH_FILL;
}

static void expand(struct passages *passages, uint64_t context, const uint64_t *words, size_t count)
{
    struct blocks *blocks = passages->blocks;
    passages->batch.fetches.count = passages->batch.data.count = 0;
    footprints_forget(&blocks->footprints);
    for (const uint64_t *end = words + count; words < end;) {
        blocks_bind(blocks, &blocks->stops.at[(uint32_t)*words], context);
        words = passages->kernel->expand(blocks, context, words, end, &passages->batch);
    }
}

/* Leaves the accesses that any strip keeps. `kept_before` gets their number before each old place.
 */
static void reduce(struct passages *passages, enum stream stream, struct accesses *accesses,
                   uint16_t *kept_before)
{
    bool is_kept[BATCH_FILL] = {false};
    for (size_t i = 0; i < passages->strips[stream].count; i++) {
        struct strip *strip = &passages->strips[stream].at[i];
        strip_forget(strip, 0, UINT64_MAX);
        struct picks picks;
        passages->kernel->pick(strip, accesses, passages->touches, &picks);
        for (size_t pick = 0; pick < picks.count; pick++)
            is_kept[picks.origin[pick]] = true;
    }
    size_t kept = 0;
    for (size_t i = 0; i < accesses->count; i++) {
        kept_before[i] = (uint16_t)kept;
        accesses->address[kept] = accesses->address[i];
        accesses->op[kept] = accesses->op[i];
        kept += is_kept[i];
    }
    kept_before[accesses->count] = (uint16_t)kept;
    accesses->count = kept;
}

static uint64_t *keep_records(uint64_t *to, const struct stop *stops, const uint64_t *words,
                              size_t count)
{
    for (size_t i = 0; i < passage_padded_words(count); i++)
        to[i] = PASSAGE_ANY_WORD;
    FOR_RECORDS (record, words, count)
        for (size_t i = 0; i <= stops[(uint32_t)*record].data_count; i++)
            to[(size_t)(record - words) + i] = record[i];
    return to + passage_padded_words(count);
}

static uint64_t *keep_accesses(uint64_t *to, const struct accesses *accesses)
{
    for (size_t i = 0; i < accesses->count; i++) {
        to[i] = accesses->address[i];
        to[accesses->count + i] = accesses->op[i];
    }
    return to + 2 * accesses->count;
}

struct passage *passages_add(struct passages *passages, uint32_t hash, const struct cutter *cutter,
                             uint64_t context, const uint64_t *words)
{
    struct accesses *fetches = &passages->batch.fetches, *data = &passages->batch.data;
    if (!can_be_passage(passages->blocks, words, cutter->words))
        return NULL;
    expand(passages, context, words, cutter->words);
    uint16_t kept_before[BATCH_FILL];
    reduce(passages, STREAM_I, fetches, kept_before);
    reduce(passages, STREAM_D, data, kept_before);
    for (uint64_t *op = fetches->op; op < fetches->op + fetches->count; op++)
        *op += ((uint64_t)kept_before[op_position(*op)] - op_position(*op)) << OP_POSITION_SHIFT;

    const size_t length = passage_padded_words(cutter->words) +
                          passage_padded_words(2 * (fetches->count + data->count));
    struct passage *passage =
        arena_alloc(&passages->memory, sizeof *passage + length * sizeof *words);
    *passage = (struct passage){.context = context,
                                .window = cutter->window,
                                .word_count = cutter->words,
                                .fetch_count = (uint32_t)fetches->count,
                                .data_count = (uint32_t)data->count};
    uint64_t *rest = keep_records(passage->words, passages->blocks->stops.at, words, cutter->words);
    keep_accesses(keep_accesses(rest, fetches), data);
    *ARRAY_PUSH(passages->all) = passage;
    index_add(&passages->index, hash, (uint32_t)passages->all.count);
    return passage;
}

void passages_settle(struct passages *passages)
{
    for (size_t i = 0; i < passages->all.count; i++) {
        struct passage *passage = passages->all.at[i];
        FOR_RECORDS (record, passage->words, passage->runs ? passage->word_count : 0) {
            struct stop *stop = &passages->blocks->stops.at[(uint32_t)*record];
            blocks_bind(passages->blocks, stop, passage->context);
            stop->runs += passage->runs;
        }
        passage->runs = 0;
    }
}

void passages_clear(struct passages *passages)
{
    passages_settle(passages);
    drop_all(passages);
}

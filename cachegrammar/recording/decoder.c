#include "recording/decoder.h"

#include "profile/format.h"
#include "recording/decoder_state.h"

enum {
    /* A run is delivered once it is this long; one more record always fits. */
    RUN_TARGET_WORDS = ITEM_MAX_WORDS - BLOCK_MAX_STEPS - 1
};

static const char cut_short[] = "the recording is cut short";

static void read_chunk(struct decoder *decoder)
{
    const struct decoder_host *host = &decoder->host;
    uint32_t header[2];
    size_t got = host->read(host->context, header, sizeof header);
    if (!got && decoder->sealed) {
        decoder->finished = true;
    } else if (got < sizeof header) {
        decoder_refuse(decoder, cut_short);
    } else if (header[0] > CHUNK_MAX_BYTES) {
        decoder_refuse(decoder, DAMAGED("a chunk is too long"));
    } else {
        ARRAY_RESERVE(decoder->chunk, (size_t)header[0] + sizeof(uint64_t));
        if (host->read(host->context, decoder->chunk.at, header[0]) < header[0])
            decoder_refuse(decoder, cut_short);
        checksum_add(&decoder->checksum, decoder->chunk.at, header[0]);
        if (decoder->checksum.value != header[1])
            decoder_refuse(decoder, DAMAGED("a checksum is wrong"));
        decoder->sealed = !header[0];
        decoder->at = decoder->chunk.at;
        decoder->end = decoder->at + header[0];
    }
}

/* After a fault all guesses are right, so a record is checked only once, at its end. */
static inline void read_lead(struct decoder *decoder)
{
    if (decoder->at >= decoder->end) {
        decoder_refuse(decoder, DAMAGED("an entry runs past its chunk"));
        decoder->right = UINT32_MAX;
        return;
    }
    uint32_t lead = *decoder->at++;
    decoder->code = lead % (1 << CODE_BITS);
    decoder->right = lead >> CODE_BITS;
    if (decoder->right == RIGHT_ESCAPE)
        decoder->right = (uint32_t)decoder_number(decoder, UINT32_MAX);
}

static inline void take_correction(struct decoder *decoder, struct slot *slot)
{
    uint32_t bytes = recording_width_bytes(decoder->code % (1 << WIDTH_BITS));
    uint64_t folded;
    __builtin_memcpy(&folded, decoder->at, sizeof folded);
    decoder->at += bytes;
    slot->base = (uint8_t)(decoder->code >> WIDTH_BITS);
    slot->offset = profile_unfold(folded & UINT64_MAX >> (64 - 8 * bytes));
    read_lead(decoder);
}

static inline uint32_t take_stop(struct decoder *decoder, struct guesser *guesser)
{
    if (decoder->right) {
        decoder->right--;
        return guesser->latest->successors[0];
    }
    uint32_t stop = decoder->code == CODE_SECOND_SUCCESSOR
                        ? guesser->latest->successors[1]
                        : (uint32_t)decoder_number(decoder, decoder->predictor.stops.count - 1);
    guesser_learn_successor(guesser, stop);
    read_lead(decoder);
    return stop;
}

/* These two return the end of what they have written. */
static inline uint64_t *take_record(struct decoder *decoder, struct guesser *guesser,
                                    uint64_t *words)
{
    uint32_t number = take_stop(decoder, guesser);
    if (number < STOP_FIRST_OF_BLOCKS)
        decoder_refuse(decoder, DAMAGED("a record is of no block"));
    guesser->latest = &guesser->stops[number];
    struct stop stop = *guesser->latest;
    uint32_t right = decoder->right, skipped = 0;
    words[0] = event_header(number, stop.block_slots);
    for (size_t i = 0; i < stop.slots_run; i++) {
        struct slot *slot = &guesser->slots[stop.first_slot + i];
        if (!right--) {
            take_correction(decoder, slot);
            right = decoder->right;
        }
        guesser_turn_to(guesser, slot);
        uint64_t address = guesser_base(guesser, slot->base) + slot->offset;
        guesser_learn_address(guesser, slot, address);
        words[1 + i] = address;
        if (address == EVENT_SKIPPED)
            skipped += slot->guarded;
    }
    decoder->right = right;
    if (decoder->fault)
        return words;
    decoder->accesses += stop.steps_run - skipped;
    return words + 1 + stop.block_slots;
}

static void take_placement(struct decoder *decoder, uint64_t *words)
{
    words[2] = decoder_number(decoder, catalog_variable_count(decoder->host.catalog) - 1);
    words[3] = decoder->latest_placed += profile_unfold(decoder_number(decoder, UINT64_MAX));
    words[4] = words[3] + decoder_number(decoder, UINT64_MAX - words[3]);
}

static uint64_t *take_context(struct decoder *decoder, uint64_t *words)
{
    const uint32_t length = decoder->code == CODE_PLACEMENT ? PLACEMENT_WORDS : 2;
    uint32_t last_path = catalog_path_count(decoder->host.catalog) - 1;
    words[0] = event_header(STOP_CONTEXT, length - 1);
    words[1] =
        decoder->code == CODE_CALL
            ? event_context((uint32_t)decoder_number(decoder, last_path), true) | EVENT_BY_CALL
            : decoder_number(decoder, event_context(last_path, true));
    if (length == PLACEMENT_WORDS)
        take_placement(decoder, words);
    read_lead(decoder);
    return decoder->fault ? words : words + length;
}

/* Returns how many words there are: 0 if the next entry is no part of a run. */
static uint32_t take_run(struct decoder *decoder)
{
    struct guesser guesser = predictor_begin_run(&decoder->predictor);
    uint64_t *words = decoder->words;
    while (words <= decoder->words + RUN_TARGET_WORDS && !decoder->fault) {
        if (decoder->right || decoder->code < CODE_CONTEXT)
            words = take_record(decoder, &guesser, words);
        else if (decoder->code == CODE_CONTEXT ||
                 (decoder->code == CODE_PLACEMENT &&
                  recording_has_variables(decoder->host.version)) ||
                 (decoder->code == CODE_CALL && recording_has_calls(decoder->host.version)))
            words = take_context(decoder, words);
        else
            break;
    }
    predictor_end_run(&decoder->predictor, guesser);
    return (uint32_t)(words - decoder->words);
}

static void next_chunk(struct decoder *decoder)
{
    if (decoder->at != decoder->end) {
        decoder_refuse(decoder, DAMAGED("a chunk goes on past its end"));
        return;
    }
    read_chunk(decoder);
    if (!decoder->fault && !decoder->sealed)
        read_lead(decoder);
}

bool decoder_next(struct decoder *decoder, struct item *item)
{
    while (!decoder->fault && !decoder->finished) {
        *item =
            (struct item){.kind = ITEM_RUN, .words = decoder->words, .count = take_run(decoder)};
        if (item->count || decoder->fault)
            return item->count > 0;
        if (decoder->code == CODE_END_OF_CHUNK) {
            next_chunk(decoder);
        } else {
            bool is_item = decoder_entry(decoder, item);
            read_lead(decoder);
            if (is_item && !decoder->fault)
                return true;
        }
    }
    return false;
}

struct decoder *decoder_create(const struct decoder_host *host)
{
    struct decoder *decoder = host_alloc(sizeof *decoder);
    decoder->host = *host;
    decoder->code = CODE_END_OF_CHUNK;
    checksum_begin(&decoder->checksum);
    predictor_begin(&decoder->predictor);
    return decoder;
}

void decoder_destroy(struct decoder *decoder)
{
    predictor_end(&decoder->predictor);
    ARRAY_FREE(decoder->chunk);
    block_set_free(&decoder->blocks);
    host_free(decoder, sizeof *decoder);
}

const char *decoder_fault(const struct decoder *decoder)
{
    return decoder->fault;
}

uint64_t decoder_accesses(const struct decoder *decoder)
{
    return decoder->accesses;
}

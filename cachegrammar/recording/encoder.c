#include "recording/encoder.h"

#include "base/checksum.h"
#include "base/varint.h"
#include "profile/format.h"
#include "recording/lists.h"
#include "recording/predictor.h"

enum {
    /* A chunk is what damage loses, and each costs about 20 bytes that do not compress. */
    CHUNK_TARGET_BYTES = 1 << 17,
    /* So that a run that is foreseen perfectly still reaches the disk now and then. */
    CHUNK_TARGET_WORDS = 1 << 25,
    /* Room for any item but its texts, and for the end of the chunk. A step or a word takes at
     * most 20 bytes. */
    ITEM_MAX_BYTES = ITEM_MAX_WORDS * 2 * VARINT_MAX_BYTES,
    SMALL_OFFSETS = 1 << 8,
    SHORTEST_LIST_WORDS = 32
};

struct encoder {
    const struct catalog *catalog;
    encoder_sink *sink;
    void *context;
    struct predictor predictor;
    struct checksum checksum;
    ARRAY(uint8_t) chunk; /* begins with room for its header */
    size_t chunk_words;
    bool has_calls;
    uint32_t right; /* guesses since the last entry */
    uint32_t names, locations, paths, variables;
    uint64_t latest_placed;
    uint32_t latest_location;
    uint64_t next_fetch;
    struct list_writer *lists; /* null unless the version has them */
};

static inline uint8_t *put_number(uint8_t *at, uint64_t number)
{
    return at + varint_put(at, number);
}

static inline uint8_t *put_lead(uint8_t *at, uint32_t right, uint32_t code)
{
    if (right < RIGHT_ESCAPE) {
        *at = (uint8_t)(right << CODE_BITS | code);
        return at + 1;
    }
    *at = (uint8_t)(RIGHT_ESCAPE << CODE_BITS | code);
    return put_number(at + 1, right);
}

static uint8_t *chunk_end(struct encoder *encoder)
{
    return encoder->chunk.at + encoder->chunk.count;
}

static void keep_up_to(struct encoder *encoder, const uint8_t *end)
{
    encoder->chunk.count = (size_t)(end - encoder->chunk.at);
}

static void send_chunk(struct encoder *encoder)
{
    uint32_t header[2] = {(uint32_t)(encoder->chunk.count - CHUNK_HEADER_BYTES)};
    checksum_add(&encoder->checksum, encoder->chunk.at + CHUNK_HEADER_BYTES, header[0]);
    header[1] = encoder->checksum.value;
    __builtin_memcpy(encoder->chunk.at, header, sizeof header);
    encoder->sink(encoder->context, encoder->chunk.at, encoder->chunk.count);
    encoder->chunk.count = CHUNK_HEADER_BYTES;
    encoder->chunk_words = 0;
}

static void add_lead(struct encoder *encoder, enum recording_code code)
{
    keep_up_to(encoder, put_lead(chunk_end(encoder), encoder->right, code));
    encoder->right = 0;
}

static void end_chunk(struct encoder *encoder)
{
    add_lead(encoder, CODE_END_OF_CHUNK);
    send_chunk(encoder);
}

static void make_room(struct encoder *encoder)
{
    if (encoder->chunk.count >= CHUNK_TARGET_BYTES || encoder->chunk_words >= CHUNK_TARGET_WORDS)
        end_chunk(encoder);
}

static void begin_entry(struct encoder *encoder, enum recording_code code)
{
    make_room(encoder);
    add_lead(encoder, code);
}

static void add_number(struct encoder *encoder, uint64_t number)
{
    keep_up_to(encoder, put_number(chunk_end(encoder), number));
}

static void add_text(struct encoder *encoder, const char *text)
{
    do
        *ARRAY_PUSH(encoder->chunk) = (uint8_t)*text;
    while (*text++);
    size_t closed = encoder->chunk.count + VARINT_MAX_BYTES;
    if (closed > CHUNK_MAX_BYTES)
        host_fail("a name is too long for a recording");
    ARRAY_RESERVE(encoder->chunk, closed);
}

static void add_catalog_entries(struct encoder *encoder)
{
    const struct catalog *catalog = encoder->catalog;
    while (encoder->names < catalog_name_count(catalog)) {
        begin_entry(encoder, CODE_NAME);
        add_text(encoder, catalog_name(catalog, encoder->names++));
    }
    for (; encoder->locations < catalog_location_count(catalog); encoder->locations++) {
        struct location before = catalog_location(catalog, encoder->locations - 1);
        struct location location = catalog_location(catalog, encoder->locations);
        begin_entry(encoder, CODE_LOCATION);
        add_number(encoder, profile_fold((uint64_t)location.object - before.object));
        add_number(encoder, profile_fold((uint64_t)location.file - before.file));
        add_number(encoder, profile_fold((uint64_t)location.function - before.function));
        add_number(encoder, profile_fold((uint64_t)location.line - before.line));
        if (encoder->has_calls)
            add_number(encoder, location.inlined_at);
    }
    while (encoder->paths < catalog_path_count(catalog)) {
        struct path path = catalog_path(catalog, encoder->paths++);
        begin_entry(encoder, CODE_PATH);
        add_number(encoder, path.caller);
        add_number(encoder, path.outer);
        if (encoder->has_calls) {
            add_number(encoder, path.call);
            add_number(encoder, path.callee);
            add_number(encoder, path.is_tail_call);
        }
    }
    while (encoder->variables < catalog_variable_count(catalog)) {
        const struct variable variable = catalog_variable(catalog, encoder->variables++);
        const uint32_t fields[] = {variable.name, variable.symbol,  variable.object,
                                   variable.file, variable.ordinal, variable.kind};
        begin_entry(encoder, CODE_VARIABLE);
        for (size_t i = 0; i < LENGTH_OF(fields); i++)
            add_number(encoder, fields[i]);
    }
}

static void add_block(struct encoder *encoder, const struct step *steps, uint32_t count)
{
    begin_entry(encoder, CODE_BLOCK);
    add_number(encoder, count);
    for (const struct step *step = steps; step < steps + count; step++) {
        add_number(encoder, (uint64_t)step->flags << STEP_FLAGS_SHIFT | step->kind);
        add_number(encoder, step->bytes);
        add_number(encoder, profile_fold((uint64_t)step->location - encoder->latest_location));
        encoder->latest_location = step->location;
        if (!step_has_address_word(step)) {
            add_number(encoder, profile_fold(step->address - encoder->next_fetch));
            encoder->next_fetch = step->address + step->bytes;
        }
    }
    predictor_add_block(&encoder->predictor, steps, count);
}

/* The base rides in the low bits of the distance, so the search has no branch. That loses the top
 * bits, which can only make the choice worse, not wrong. */
static inline uint32_t nearest_base(const struct guesser *guesser, uint64_t address)
{
    uint64_t least = UINT64_MAX;
#pragma GCC unroll 8
    for (uint32_t base = 0; base < BASES; base++) {
        uint64_t difference = address - guesser_base(guesser, base);
        uint64_t key = (difference ^ (0 - (difference >> 63))) * BASES + base;
        least = key < least ? key : least;
    }
    return least % BASES;
}

static inline uint8_t *put_correction(uint8_t *at, uint32_t right, const struct guesser *guesser,
                                      struct slot *slot, uint64_t address)
{
    uint32_t base = slot->base;
    if (base || profile_fold(address - slot->last) >= SMALL_OFFSETS)
        base = nearest_base(guesser, address);
    uint64_t offset = address - guesser_base(guesser, base);
    uint64_t folded = profile_fold(offset);
    slot->base = (uint8_t)base;
    slot->offset = offset;
    uint32_t width = (folded >> 8 != 0) + (folded >> 16 != 0) + (folded >> 24 != 0);
    at = put_lead(at, right, base << WIDTH_BITS | width);
    __builtin_memcpy(at, &folded, sizeof folded);
    return at + recording_width_bytes(width);
}

static inline uint8_t *put_stop(uint8_t *at, uint32_t right, struct guesser *guesser, uint32_t stop)
{
    bool is_second = stop == guesser->latest->successors[1];
    guesser_learn_successor(guesser, stop);
    at = put_lead(at, right, is_second ? CODE_SECOND_SUCCESSOR : CODE_EXPLICIT_STOP);
    return is_second ? at : put_number(at, stop);
}

static uint8_t *put_context(struct encoder *encoder, uint8_t *at, uint32_t right,
                            const uint64_t *record)
{
    if (record[1] & EVENT_BY_CALL)
        return put_number(put_lead(at, right, CODE_CALL), (uint32_t)(record[1] >> 1));
    if (!event_is_placement(record))
        return put_number(put_lead(at, right, CODE_CONTEXT), record[1]);
    at = put_number(put_lead(at, right, CODE_PLACEMENT), record[1]);
    at = put_number(put_number(at, record[2]), profile_fold(record[3] - encoder->latest_placed));
    encoder->latest_placed = record[3];
    return put_number(at, record[4] - record[3]);
}

static void add_run(struct encoder *encoder, const uint64_t *words, uint32_t count)
{
    make_room(encoder);
    struct guesser guesser = predictor_begin_run(&encoder->predictor);
    uint8_t *at = chunk_end(encoder);
    uint32_t right = encoder->right;
    for (const uint64_t *end = words + count; words < end; words += 1 + (*words >> 32)) {
        uint32_t stop = (uint32_t)*words;
        if (stop < STOP_FIRST_OF_BLOCKS) {
            if (stop == STOP_CONTEXT) {
                at = put_context(encoder, at, right, words);
                right = 0;
            }
            continue;
        }
        if (stop == guesser.latest->successors[0]) {
            right++;
        } else {
            at = put_stop(at, right, &guesser, stop);
            right = 0;
        }
        guesser.latest = &guesser.stops[stop];
        size_t first_slot = guesser.latest->first_slot;
        for (size_t i = 0, slots = guesser.latest->slots_run; i < slots; i++) {
            struct slot *slot = &guesser.slots[first_slot + i];
            uint64_t address = words[1 + i];
            guesser_turn_to(&guesser, slot);
            if (address == guesser_base(&guesser, slot->base) + slot->offset) {
                right++;
            } else {
                at = put_correction(at, right, &guesser, slot, address);
                right = 0;
            }
            guesser_learn_address(&guesser, slot, address);
        }
    }
    predictor_end_run(&encoder->predictor, guesser);
    keep_up_to(encoder, at);
    encoder->right = right;
    encoder->chunk_words += count;
}

static bool try_list(struct encoder *encoder, const uint64_t *words, uint32_t count)
{
    if (!encoder->lists || count < SHORTEST_LIST_WORDS)
        return false;
    for (size_t i = 0; i < count; i += 2)
        if (!predictor_is_lone(&encoder->predictor, (uint32_t)words[i]))
            return false;
    begin_entry(encoder, CODE_LIST);
    keep_up_to(encoder, list_write(encoder->lists, words, count, chunk_end(encoder)));
    return true;
}

struct encoder *encoder_create(const struct catalog *catalog, enum recording_version version,
                               encoder_sink *sink, void *context)
{
    struct encoder *encoder = host_alloc(sizeof *encoder);
    encoder->catalog = catalog;
    encoder->has_calls = recording_has_calls(version);
    encoder->sink = sink;
    encoder->context = context;
    encoder->names = encoder->locations = encoder->paths = encoder->variables = 1;
    predictor_begin(&encoder->predictor);
    checksum_begin(&encoder->checksum);
    ARRAY_RESERVE(encoder->chunk, CHUNK_TARGET_BYTES + ITEM_MAX_BYTES);
    encoder->chunk.count = CHUNK_HEADER_BYTES;
    encoder->lists = version == RECORDING_WITH_LISTS ? host_alloc(sizeof *encoder->lists) : NULL;
    char first_line[] = RECORDING_FIRST_LINE;
    first_line[sizeof RECORDING_MAGIC - 1] = (char)('0' + version);
    sink(context, first_line, sizeof first_line - 1);
    return encoder;
}

void encoder_destroy(struct encoder *encoder)
{
    predictor_end(&encoder->predictor);
    host_free(encoder->lists, sizeof *encoder->lists);
    ARRAY_FREE(encoder->chunk);
    host_free(encoder, sizeof *encoder);
}

void encoder_property(struct encoder *encoder, const char *key, const char *value)
{
    begin_entry(encoder, CODE_PROPERTY);
    add_text(encoder, key);
    add_text(encoder, value);
}

void encoder_item(struct encoder *encoder, const struct item *item)
{
    add_catalog_entries(encoder);
    switch (item->kind) {
    case ITEM_ADD_BLOCK:
        add_block(encoder, item->steps, item->count);
        break;
    case ITEM_RUN:
        if (!try_list(encoder, item->words, item->count))
            add_run(encoder, item->words, item->count);
        break;
    case ITEM_SWITCH_THREAD:
    case ITEM_END_THREAD:
        begin_entry(encoder, item->kind == ITEM_END_THREAD ? CODE_END_THREAD : CODE_SWITCH_THREAD);
        add_number(encoder, item->thread);
        break;
    case ITEM_INVALIDATE_ALL:
        begin_entry(encoder, CODE_INVALIDATE_ALL);
        break;
    case ITEM_INVALIDATE:
    case ITEM_COPY_BACK:
        begin_entry(encoder, item->kind == ITEM_COPY_BACK ? CODE_COPY_BACK : CODE_INVALIDATE);
        add_number(encoder, item->first);
        add_number(encoder, item->last - item->first);
        break;
    case ITEM_FORGET_COUNTS:
        begin_entry(encoder, CODE_FORGET_COUNTS);
        break;
    case ITEM_ADD_VARIABLE: /* it is in the catalog */
        break;
    case ITEM_MAP:
        begin_entry(encoder, CODE_MAP);
        add_number(encoder, item->mapping.first_page);
        add_number(encoder, item->mapping.last_page - item->mapping.first_page);
        add_number(encoder, item->mapping.file);
        add_number(encoder, item->mapping.file_page);
        break;
    case ITEM_LOOP_BEGIN:
    case ITEM_LOOP_ITERATION:
    case ITEM_LOOP_END:
        begin_entry(encoder, CODE_LOOP_BEGIN + (item->kind - ITEM_LOOP_BEGIN));
        break;
    }
}

uint32_t encoder_next_stop(const struct encoder *encoder)
{
    return (uint32_t)encoder->predictor.stops.count;
}

void encoder_flush(struct encoder *encoder)
{
    add_catalog_entries(encoder);
    if (encoder->right || encoder->chunk.count > CHUNK_HEADER_BYTES)
        end_chunk(encoder);
}

void encoder_seal(struct encoder *encoder)
{
    send_chunk(encoder);
}

#include "recording/decoder_state.h"

#include "profile/format.h"

static const char twice[] = DAMAGED("an entry comes twice");
static const char unknown_code[] = DAMAGED("a code is unknown");

static const char *take_text(struct decoder *decoder)
{
    const char *text = (const char *)decoder->at;
    while (decoder->at < decoder->end)
        if (!*decoder->at++)
            return text;
    decoder_refuse(decoder, DAMAGED("a text runs past its chunk"));
    return "";
}

static uint32_t take_below(struct decoder *decoder, uint32_t limit)
{
    return (uint32_t)decoder_number(decoder, limit - 1);
}

/* A number that is stored as its difference from `before`. */
static uint32_t take_relative(struct decoder *decoder, uint32_t before, uint32_t most)
{
    uint64_t number = before + profile_unfold(decoder_number(decoder, UINT64_MAX));
    if (number <= most)
        return (uint32_t)number;
    decoder_refuse(decoder, DAMAGED("a number is out of range"));
    return 0;
}

static void take_property(struct decoder *decoder)
{
    const char *key = take_text(decoder);
    const char *value = take_text(decoder);
    if (!decoder->fault && !decoder->host.property(decoder->host.context, key, value))
        decoder_refuse(decoder, DAMAGED("it has too many properties"));
}

static void take_name(struct decoder *decoder, struct catalog *catalog)
{
    uint32_t expected = catalog_name_count(catalog);
    const char *text = take_text(decoder);
    if (!decoder->fault && catalog_add_name(catalog, text) != expected)
        decoder_refuse(decoder, twice);
}

static void take_location(struct decoder *decoder, struct catalog *catalog)
{
    uint32_t expected = catalog_location_count(catalog);
    uint32_t last_name = catalog_name_count(catalog) - 1;
    struct location location = catalog_location(catalog, expected - 1);
    location.object = take_relative(decoder, location.object, last_name);
    location.file = take_relative(decoder, location.file, last_name);
    location.function = take_relative(decoder, location.function, last_name);
    location.line = take_relative(decoder, location.line, UINT32_MAX);
    if (recording_has_calls(decoder->host.version))
        location.inlined_at = take_below(decoder, expected);
    if (!decoder->fault && catalog_add_location(catalog, location) != expected)
        decoder_refuse(decoder, twice);
}

static void take_path(struct decoder *decoder, struct catalog *catalog)
{
    uint32_t expected = catalog_path_count(catalog);
    struct path path = {.caller = take_below(decoder, catalog_name_count(catalog))};
    path.outer = take_below(decoder, expected);
    if (recording_has_calls(decoder->host.version)) {
        path.call = take_below(decoder, catalog_location_count(catalog));
        path.callee = take_below(decoder, catalog_location_count(catalog));
        path.is_tail_call = take_below(decoder, 2);
    }
    if (!decoder->fault && catalog_add_path(catalog, path) != expected)
        decoder_refuse(decoder, twice);
}

static bool take_variable(struct decoder *decoder, struct catalog *catalog, struct item *item)
{
    const uint32_t expected = catalog_variable_count(catalog), names = catalog_name_count(catalog);
    struct variable variable;
    variable.name = take_below(decoder, names);
    variable.symbol = take_below(decoder, names);
    variable.object = take_below(decoder, names);
    variable.file = take_below(decoder, names);
    variable.ordinal = (uint32_t)decoder_number(decoder, UINT32_MAX);
    variable.kind = (enum variable_kind)take_below(decoder, VARIABLE_KIND_COUNT);
    if (decoder->fault)
        return false;
    if (catalog_add_variable(catalog, variable) != expected)
        return decoder_refuse(decoder, twice);
    *item = (struct item){ITEM_ADD_VARIABLE, .name = catalog_name(catalog, variable.name),
                          .variable_kind = variable.kind,
                          .is_alias = catalog_is_alias(catalog, expected)};
    return true;
}

static struct step take_step(struct decoder *decoder)
{
    uint32_t traits = take_below(decoder, UINT8_MAX);
    struct step step = {.kind = traits % (1 << STEP_FLAGS_SHIFT),
                        .flags = (uint8_t)(traits >> STEP_FLAGS_SHIFT)};
    step.bytes = (uint16_t)decoder_number(decoder, UINT16_MAX);
    step.location = take_relative(decoder, decoder->latest_location,
                                  catalog_location_count(decoder->host.catalog) - 1);
    decoder->latest_location = step.location;
    if (!step_has_address_word(&step)) {
        step.address = decoder->next_fetch + profile_unfold(decoder_number(decoder, UINT64_MAX));
        decoder->next_fetch = step.address + step.bytes;
    }
    unsigned allowed =
        STEP_STOP | (step.kind == STEP_FETCH ? STEP_MOVING : STEP_GUARDED | STEP_HELPER);
    if (!step.bytes || step.flags & ~allowed)
        decoder_refuse(decoder, DAMAGED("a step is impossible"));
    return step;
}

static bool take_block(struct decoder *decoder, struct item *item)
{
    const uint32_t count = take_below(decoder, BLOCK_MAX_STEPS + 1);
    struct step step = {0};
    for (uint32_t i = 0; i < count && !decoder->fault; i++)
        decoder->steps[i] = step = take_step(decoder);
    if (decoder->fault || !(step.flags & STEP_STOP))
        return decoder_refuse(decoder, DAMAGED("a block does not end in a stop"));
    struct known_block block;
    if (!block_set_add(&decoder->blocks, decoder->steps, count, &block))
        return decoder_refuse(decoder, twice);
    *item = (struct item){.kind = ITEM_ADD_BLOCK, .steps = block.steps, .count = count};
    predictor_add_block(&decoder->predictor, item->steps, item->count);
    return true;
}

static bool take_thread(struct decoder *decoder, enum item_kind kind, struct item *item)
{
    *item = (struct item){.kind = kind, .thread = (uint32_t)decoder_number(decoder, UINT32_MAX)};
    return item->thread || decoder_refuse(decoder, DAMAGED("there is no thread 0"));
}

static bool take_range(struct decoder *decoder, enum item_kind kind, struct item *item)
{
    *item = (struct item){.kind = kind,
                          .first = decoder_number(decoder, UINT64_MAX),
                          .stop = decoder->predictor.latest_stop};
    item->last = item->first + decoder_number(decoder, UINT64_MAX - item->first);
    return true;
}

static bool take_mapping(struct decoder *decoder, struct item *item)
{
    struct mapping mapping = {.first_page = decoder_number(decoder, MAPPING_LAST_PAGE)};
    uint64_t more_pages = decoder_number(decoder, MAPPING_LAST_PAGE - mapping.first_page);
    mapping.last_page = mapping.first_page + more_pages;
    mapping.file = decoder_number(decoder, UINT64_MAX);
    mapping.file_page = decoder_number(
        decoder, mapping.file == MAPPING_PRIVATE ? 0 : MAPPING_LAST_PAGE - more_pages);
    *item = (struct item){.kind = ITEM_MAP, .mapping = mapping};
    return true;
}

static void move_stream(struct decoder *decoder)
{
    struct list_stream *stream = &decoder->streams[take_below(decoder, LIST_STREAMS)];
    const uint32_t stop = take_below(decoder, (uint32_t)decoder->predictor.stops.count);
    if (!predictor_is_lone(&decoder->predictor, stop))
        decoder_refuse(decoder, DAMAGED("a list names a block that is not one access"));
    stream->header = event_header(stop, 1);
    stream->address += profile_unfold(decoder_number(decoder, UINT64_MAX));
}

/* Returns the end of the records. */
static uint64_t *take_stretch(struct decoder *decoder, uint64_t *record, size_t most)
{
    const size_t count = (size_t)decoder_number(decoder, most);
    const uint8_t *at = decoder->at, *end = at;
    if (decoder->fault || count * LIST_ACCESS_BYTES > (size_t)(decoder->end - at))
        decoder_refuse(decoder, DAMAGED("an entry runs past its chunk"));
    else
        end += count * LIST_ACCESS_BYTES;
    uint64_t in_all_headers = UINT64_MAX;
#pragma GCC unroll 4
    for (; at != end; at += LIST_ACCESS_BYTES, record += 2) {
        struct list_stream *stream = &decoder->streams[*at];
        int16_t step;
        __builtin_memcpy(&step, at + 1, sizeof step);
        in_all_headers &= record[0] = stream->header;
        record[1] = stream->address += (uint64_t)step;
    }
    if (!in_all_headers)
        decoder_refuse(decoder, DAMAGED("a list uses a stream that lies nowhere"));
    decoder->at = end;
    return record;
}

static bool take_list(struct decoder *decoder, struct item *item)
{
    const uint32_t count = take_below(decoder, LIST_MOST_ACCESSES + 1);
    uint64_t *record = decoder->words, *const end = record + 2 * (size_t)count;
    while ((record = take_stretch(decoder, record, (size_t)(end - record) / 2)) != end &&
           !decoder->fault)
        move_stream(decoder);
    decoder->accesses += decoder->fault ? 0 : count;
    *item = (struct item){.kind = ITEM_RUN, .words = decoder->words, .count = 2 * count};
    return count > 0;
}

bool decoder_entry(struct decoder *decoder, struct item *item)
{
    if ((decoder->code >= CODE_MAP && decoder->host.version < 2) ||
        (decoder->code >= CODE_LIST && decoder->host.version < RECORDING_WITH_LISTS) ||
        (decoder->code >= CODE_VARIABLE && !recording_has_variables(decoder->host.version)))
        return decoder_refuse(decoder, unknown_code);
    switch (decoder->code) {
    case CODE_PROPERTY:
        take_property(decoder);
        return false;
    case CODE_NAME:
        take_name(decoder, decoder->host.catalog);
        return false;
    case CODE_LOCATION:
        take_location(decoder, decoder->host.catalog);
        return false;
    case CODE_PATH:
        take_path(decoder, decoder->host.catalog);
        return false;
    case CODE_BLOCK:
        return take_block(decoder, item);
    case CODE_SWITCH_THREAD:
        return take_thread(decoder, ITEM_SWITCH_THREAD, item);
    case CODE_END_THREAD:
        return take_thread(decoder, ITEM_END_THREAD, item);
    case CODE_INVALIDATE_ALL:
        *item = (struct item){.kind = ITEM_INVALIDATE_ALL};
        return true;
    case CODE_INVALIDATE:
        return take_range(decoder, ITEM_INVALIDATE, item);
    case CODE_COPY_BACK:
        return take_range(decoder, ITEM_COPY_BACK, item);
    case CODE_FORGET_COUNTS:
        *item = (struct item){.kind = ITEM_FORGET_COUNTS};
        return true;
    case CODE_MAP:
        return take_mapping(decoder, item);
    case CODE_LOOP_BEGIN:
    case CODE_LOOP_ITERATION:
    case CODE_LOOP_END:
        *item = (struct item){.kind = ITEM_LOOP_BEGIN + (decoder->code - CODE_LOOP_BEGIN)};
        return true;
    case CODE_VARIABLE:
        return take_variable(decoder, decoder->host.catalog, item);
    case CODE_LIST:
        return take_list(decoder, item);
    default:
        return decoder_refuse(decoder, unknown_code);
    }
}

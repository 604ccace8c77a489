#include "profile/reader.h"

#include "base/checksum.h"
#include "base/numbers.h"

/* After the first fault every take gives 0 or "", so a record checks for it once, at its end. */
struct parser {
    struct profile *profile;
    const uint8_t *start, *at, *end;
    struct profile_error error;
    uint32_t program; /* of the sites that follow */
};

static const char too_large[] = "a count is negative or too large";

static bool refuse(struct parser *parser, enum profile_fault fault, const char *reason)
{
    if (!parser->error.fault) {
        parser->error.fault = fault;
        parser->error.reason = reason;
    }
    parser->at = parser->end;
    return false;
}

static bool require(struct parser *parser, bool holds, const char *otherwise)
{
    return holds ? !parser->error.fault : refuse(parser, PROFILE_DAMAGED, otherwise);
}

static uint8_t take_byte(struct parser *parser)
{
    if (parser->at < parser->end)
        return *parser->at++;
    refuse(parser, PROFILE_CUT, NULL);
    return 0;
}

static uint64_t take_number(struct parser *parser)
{
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = take_byte(parser);
        if (!require(parser, shift < 63 || byte <= 1, "a number is too long"))
            return 0;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
}

static uint32_t take_below(struct parser *parser, uint64_t limit, const char *otherwise)
{
    uint64_t number = take_number(parser);
    return require(parser, number < limit, otherwise) ? (uint32_t)number : 0;
}

static uint32_t take_word(struct parser *parser)
{
    return take_below(parser, UINT64_C(1) << 32, "a number is too large");
}

static const char *take_text(struct parser *parser)
{
    const char *text = (const char *)parser->at;
    while (take_byte(parser))
        continue;
    return parser->error.fault ? "" : text;
}

static uint32_t take_name(struct parser *parser)
{
    return take_below(parser, catalog_name_count(parser->profile->catalog), "an unknown name");
}

static uint32_t take_path(struct parser *parser)
{
    return take_below(parser, catalog_path_count(parser->profile->catalog), "an unknown call path");
}

static enum stream take_stream(struct parser *parser)
{
    uint32_t end = parser->profile->version < PROFILE_CHIPS ? STREAM_L2 : STREAM_COUNT;
    return (enum stream)take_below(parser, end, "an unknown stream");
}

static uint32_t take_location(struct parser *parser)
{
    return take_below(parser, catalog_location_count(parser->profile->catalog),
                      "an unknown location");
}

static void read_first_line(struct parser *parser)
{
    for (const char *expected = PROFILE_MAGIC; *expected; expected++)
        if (take_byte(parser) != (uint8_t)*expected)
            refuse(parser, PROFILE_FOREIGN, NULL);
    uint8_t version = take_byte(parser);
    uint8_t after = take_byte(parser);
    if (version < '1' || version > '9')
        refuse(parser, PROFILE_DAMAGED, "the first line has no version");
    if (version > '0' + PROFILE_NEWEST || (after >= '0' && after <= '9'))
        refuse(parser, PROFILE_NEWER, NULL);
    require(parser, after == '\n', "the first line's end has changed, as by a transfer as text");
    parser->profile->version = (enum profile_version)(version - '0');
}

static void read_property(struct parser *parser)
{
    struct profile *profile = parser->profile;
    const char *key = take_text(parser);
    const char *value = take_text(parser);
    if (require(parser, profile->properties.count < PROFILE_MAX_PROPERTIES,
                "too many properties") &&
        require(parser, !profile_property(profile, key), "a property occurs twice"))
        *ARRAY_PUSH(profile->properties) = (struct profile_property){key, value};
}

static uint64_t last_sets(const struct grid *grid)
{
    return ((uint64_t)grid->first_sets << grid->set_counts) / 2;
}

static uint64_t last_ways(const struct grid *grid)
{
    return (uint64_t)grid->first_ways + grid->way_counts - 1;
}

static bool grid_possible(const struct grid *grid)
{
    uint64_t bytes = 0;
    return is_line_size(grid->line_bytes) && grid->first_sets && grid->first_ways &&
           grid->set_counts && grid->set_counts <= GRID_MAX_SET_COUNTS && grid->way_counts &&
           grid->way_counts <= GRID_MAX_WAY_COUNTS &&
           (grid_cells(grid) == 1 || is_power_of_two(grid->first_sets)) &&
           last_sets(grid) <= UINT32_MAX && last_ways(grid) <= UINT32_MAX &&
           !__builtin_mul_overflow(last_sets(grid) * last_ways(grid), grid->line_bytes, &bytes) &&
           bytes < PROFILE_COUNT_LIMIT;
}

static bool grids_overlap(const struct grid *a, const struct grid *b)
{
    return grids_alike(a, b) && a->first_ways <= last_ways(b) && b->first_ways <= last_ways(a) &&
           a->first_sets <= last_sets(b) && b->first_sets <= last_sets(a) &&
           is_power_of_two(a->first_sets) == is_power_of_two(b->first_sets);
}

static void read_grid(struct parser *parser)
{
    struct profile *profile = parser->profile;
    struct grid grid;
    grid.stream = take_stream(parser);
    grid.line_bytes = take_word(parser);
    grid.first_sets = take_word(parser);
    grid.set_counts = take_word(parser);
    grid.first_ways = take_word(parser);
    grid.way_counts = take_word(parser);
    if (!require(parser, grid_possible(&grid), "an impossible grid") ||
        !require(parser, profile->grids.count < PROFILE_MAX_GRIDS, "too many grids"))
        return;
    for (size_t i = 0; i < profile->grids.count; i++)
        require(parser, !grids_overlap(&profile->grids.at[i].shape, &grid), "two grids overlap");
    *ARRAY_PUSH(profile->grids) = (struct profile_grid){.shape = grid};
}

static void read_reference(struct parser *parser)
{
    struct profile *profile = parser->profile;
    enum stream stream = take_stream(parser);
    struct geometry cache;
    cache.bytes = take_number(parser);
    cache.ways = take_word(parser);
    cache.line_bytes = take_word(parser);
    bool found = false;
    for (size_t i = 0; i < profile->grids.count; i++)
        found |= grid_find(&profile->grids.at[i].shape, stream, cache) != GRID_NO_CELL;
    require(parser, found, "a reference cache lies in no grid");
    require(parser, !profile->reference[stream].bytes, "a stream has two reference caches");
    profile->reference[stream] = cache;
}

static void read_name(struct parser *parser)
{
    struct catalog *catalog = parser->profile->catalog;
    uint32_t next = catalog_name_count(catalog);
    require(parser, catalog_add_name(catalog, take_text(parser)) == next, "a name occurs twice");
}

static void read_location(struct parser *parser)
{
    struct catalog *catalog = parser->profile->catalog;
    struct location location;
    location.object = take_name(parser);
    location.file = take_name(parser);
    location.function = take_name(parser);
    location.line = take_word(parser);
    location.inlined_at = parser->profile->version >= PROFILE_CALLS ? take_location(parser) : 0;
    uint32_t next = catalog_location_count(catalog);
    require(parser, catalog_add_location(catalog, location) == next, "a location occurs twice");
}

static void read_path(struct parser *parser)
{
    struct catalog *catalog = parser->profile->catalog;
    struct path path = {.caller = take_name(parser)};
    path.outer = take_path(parser);
    if (parser->profile->version >= PROFILE_CALLS) {
        path.call = take_location(parser);
        path.callee = take_location(parser);
        path.is_tail_call = take_below(parser, 2, "an unknown kind of call");
    }
    uint32_t next = catalog_path_count(catalog);
    require(parser, catalog_add_path(catalog, path) == next, "a call path occurs twice");
}

static uint32_t take_variable(struct parser *parser, uint32_t more)
{
    return take_below(parser, (uint64_t)catalog_variable_count(parser->profile->catalog) + more,
                      "an unknown variable");
}

static void read_variable(struct parser *parser)
{
    struct profile *profile = parser->profile;
    struct variable variable;
    variable.name = take_name(parser);
    variable.symbol = take_name(parser);
    variable.object = take_name(parser);
    variable.file = take_name(parser);
    variable.ordinal = take_word(parser);
    variable.kind =
        (enum variable_kind)take_below(parser, VARIABLE_KIND_COUNT, "an unknown kind of variable");
    const uint64_t bytes = take_number(parser);
    const uint32_t next = catalog_variable_count(profile->catalog);
    require(parser, bytes < PROFILE_COUNT_LIMIT, too_large);
    require(parser, catalog_add_variable(profile->catalog, variable) == next,
            "a variable occurs twice");
    *ARRAY_PUSH(profile->variable_bytes) = bytes;
}

static void read_eviction(struct parser *parser)
{
    struct profile *profile = parser->profile;
    const uint32_t variable = take_variable(parser, 0), by = take_variable(parser, 1) - 1;
    uint64_t *counts = evictions_of(&profile->evictions, variable, by);
    for (int i = 0; i < EVICTION_COUNTS; i++) {
        const uint64_t count = take_number(parser);
        if (!require(parser, count < PROFILE_COUNT_LIMIT - profile->eviction_total, too_large))
            return;
        profile->eviction_total += count;
        counts[i] += count;
    }
}

static void read_calls(struct parser *parser)
{
    struct profile *profile = parser->profile;
    const uint32_t path = take_path(parser);
    const uint64_t count = take_number(parser);
    if (!require(parser, count < PROFILE_COUNT_LIMIT - profile->call_total, too_large))
        return;
    profile->call_total += count;
    ARRAY_RESERVE(profile->calls, (size_t)path + 1);
    profile->calls.at[path] += count;
}

static void read_program(struct parser *parser)
{
    parser->program = take_name(parser);
}

static void read_site(struct parser *parser)
{
    struct profile *profile = parser->profile;
    struct site site;
    site.location = take_location(parser);
    site.path = take_path(parser);
    site.thread = take_word(parser);
    site.variable = profile->version >= PROFILE_VARIABLES ? take_variable(parser, 0) : 0;
    if (require(parser, profile->sites.count < UINT32_MAX, "too many sites"))
        *ARRAY_PUSH(profile->sites) =
            (struct profile_site){site, parser->program, parser->at, parser->at};
}

/* Adds the steps to `totals`, and returns the greatest value that they reach. */
static uint64_t read_steps(struct parser *parser, const uint8_t *end, uint64_t *totals,
                           uint32_t cells)
{
    uint64_t value = 0;
    uint64_t greatest = 0;
    uint32_t cell = 0;
    for (bool first = true; parser->at < end; first = false) {
        uint32_t advance = take_below(parser, cells - cell, "a table outgrows its grid");
        uint64_t difference = profile_unfold(take_number(parser));
        require(parser, advance || first, "a table steps on the spot");
        cell += advance;
        totals[cell] += difference;
        value += difference;
        greatest = value > greatest ? value : greatest;
    }
    require(parser, parser->at == end, "a table has the wrong length");
    return greatest;
}

/* The fields of a table, or else of a margin. */
static void read_cells(struct parser *parser, bool is_table)
{
    static const enum counter ends[] = {
        [PROFILE_PLAIN] = COUNTER_COMPULSORY,       [PROFILE_EXTENDED] = COUNTER_PREFETCHES,
        [PROFILE_CHIPS] = COUNTER_FETCHED_BYTES,    [PROFILE_VARIABLES] = COUNTER_BYPASSED_FETCHES,
        [PROFILE_CALLS] = COUNTER_BYPASSED_FETCHES, [PROFILE_BYPASS] = COUNTER_COUNT};
    struct profile *profile = parser->profile;
    uint32_t number = take_below(parser, profile->grids.count, "an unknown grid");
    uint32_t counter = take_below(parser, ends[profile->version], "an unknown counter");
    uint64_t bytes = take_number(parser);
    if (bytes > (size_t)(parser->end - parser->at))
        refuse(parser, PROFILE_CUT, NULL);
    if (!require(parser, counter_is_of_sites((enum counter)counter) == is_table,
                 "an unknown counter"))
        return;
    struct profile_grid *grid = &profile->grids.at[number];
    uint32_t cells = grid_cells(&grid->shape);
    if (!grid->totals[counter])
        grid->totals[counter] = host_alloc(cells * sizeof(uint64_t));
    uint64_t greatest =
        read_steps(parser, parser->at + (size_t)bytes, grid->totals[counter], cells);
    if (require(parser, greatest < PROFILE_COUNT_LIMIT - grid->bounds[counter], too_large))
        grid->bounds[counter] += greatest;
}

static void read_table(struct parser *parser)
{
    struct profile *profile = parser->profile;
    if (!require(parser, profile->sites.count > 0, "a table has no site"))
        return;
    read_cells(parser, true);
    profile->sites.at[profile->sites.count - 1].tables_end = parser->at;
}

static void read_margin(struct parser *parser)
{
    read_cells(parser, false);
}

static void read_loss(struct parser *parser)
{
    struct profile *profile = parser->profile;
    struct loss loss;
    loss.written_at = take_location(parser);
    loss.invalidated_at = take_location(parser);
    loss.bytes = take_number(parser);
    loss.outside_bytes = take_number(parser);
    loss.address = take_number(parser);
    if (require(parser, loss.bytes < PROFILE_COUNT_LIMIT - profile->lost_bytes, too_large) &&
        require(parser, loss.outside_bytes <= loss.bytes, too_large)) {
        profile->lost_bytes += loss.bytes;
        losses_add(&profile->losses, loss);
    }
}

static void read_curve(struct parser *parser)
{
    struct profile *profile = parser->profile;
    struct curve curve = {.stream = take_stream(parser)};
    curve.line_bytes = take_word(parser);
    bool swept = false;
    for (size_t i = 0; i < profile->grids.count; i++)
        swept |= profile->grids.at[i].shape.stream == curve.stream &&
                 profile->grids.at[i].shape.line_bytes == curve.line_bytes;
    require(parser, swept, "a curve belongs to no grid");
    require(parser, !profile_curve(profile, curve.stream, curve.line_bytes),
            "a curve occurs twice");
    uint64_t later_points = take_number(parser);
    struct curve_point point = {.lines = 1};
    for (int i = 0; i < CURVE_COUNTERS; i++) {
        point.counts[i] = take_number(parser);
        require(parser, point.counts[i] < PROFILE_COUNT_LIMIT, too_large);
    }
    *ARRAY_PUSH(curve.points) = point;
    for (; later_points && !parser->error.fault; later_points--) {
        uint32_t more = take_below(parser, UINT32_MAX - point.lines, "a curve is too long");
        require(parser, more > 0, "a curve steps on the spot");
        point.lines += more;
        for (int i = 0; i < CURVE_COUNTERS; i++) {
            uint64_t fewer = take_number(parser);
            require(parser, fewer <= point.counts[i], too_large);
            point.counts[i] -= fewer;
        }
        *ARRAY_PUSH(curve.points) = point;
    }
    *ARRAY_PUSH(profile->curves) = curve;
}

/* Whether the bytes before `end` are an end tag and the checksum of all up to it. */
static bool sealed(const uint8_t *start, const uint8_t *end)
{
    if (end - start <= PROFILE_CHECKSUM_BYTES)
        return false;
    const uint8_t *seal = end - PROFILE_CHECKSUM_BYTES;
    struct checksum *checksum = host_alloc(sizeof *checksum);
    checksum_begin(checksum);
    checksum_add(checksum, start, (size_t)(seal - start));
    uint32_t value = checksum->value;
    host_free(checksum, sizeof *checksum);
    for (int i = 0; i < PROFILE_CHECKSUM_BYTES; i++)
        value ^= (uint32_t)seal[i] << 8 * i;
    return !value;
}

static void read_end(struct parser *parser)
{
    for (int i = 0; i < PROFILE_CHECKSUM_BYTES; i++)
        take_byte(parser);
    require(parser, sealed(parser->start, parser->at), "the checksum does not match");
    require(parser, parser->at == parser->end, "more follows the end");
    const struct profile *profile = parser->profile;
    require(parser, profile->grids.count > 0, "it has no caches");
    for (size_t i = 0; profile->curves.count && i < profile->grids.count; i++) {
        const struct grid *grid = &profile->grids.at[i].shape;
        require(parser, profile_curve(profile, grid->stream, grid->line_bytes),
                "a curve is missing");
    }
}

/* The most frequent first. Ranks never fall from one record to the next. */
static const struct record_kind {
    uint8_t tag, rank, first_version;
    void (*read)(struct parser *parser);
} record_kinds[] = {
    {PROFILE_TAG_TABLE, 7, 1, read_table},         {PROFILE_TAG_SITE, 7, 1, read_site},
    {PROFILE_TAG_VARIABLE, 6, 4, read_variable},   {PROFILE_TAG_PATH, 5, 1, read_path},
    {PROFILE_TAG_LOCATION, 4, 1, read_location},   {PROFILE_TAG_NAME, 3, 1, read_name},
    {PROFILE_TAG_REFERENCE, 2, 1, read_reference}, {PROFILE_TAG_GRID, 1, 1, read_grid},
    {PROFILE_TAG_PROPERTY, 0, 1, read_property},   {PROFILE_TAG_MARGIN, 8, 2, read_margin},
    {PROFILE_TAG_CURVE, 9, 2, read_curve},         {PROFILE_TAG_LOSS, 10, 3, read_loss},
    {PROFILE_TAG_EVICTION, 11, 4, read_eviction},  {PROFILE_TAG_CALLS, 12, 5, read_calls},
    {PROFILE_TAG_PROGRAM, 7, 5, read_program},     {PROFILE_TAG_END, 13, 1, read_end},
};

static const struct record_kind *take_kind(struct parser *parser)
{
    uint8_t tag = take_byte(parser);
    for (size_t i = 0; i < sizeof record_kinds / sizeof *record_kinds; i++)
        if (record_kinds[i].tag == tag && record_kinds[i].first_version <= parser->profile->version)
            return &record_kinds[i];
    refuse(parser, PROFILE_DAMAGED, "an unknown record");
    return NULL;
}

static void read_records(struct parser *parser)
{
    for (uint8_t rank = 0; !parser->error.fault;) {
        parser->error.offset = (size_t)(parser->at - parser->start);
        const struct record_kind *kind = take_kind(parser);
        if (!kind || !require(parser, kind->rank >= rank, "a record is out of order"))
            return;
        rank = kind->rank;
        kind->read(parser);
        if (kind->tag == PROFILE_TAG_END)
            return;
    }
}

struct profile_error profile_parse(struct profile *profile, const void *bytes, size_t count)
{
    const uint8_t *start = bytes;
    struct parser parser = {.profile = profile, .start = start, .at = start, .end = start + count};
    *profile = (struct profile){.catalog = catalog_create()};
    *ARRAY_PUSH(profile->variable_bytes) = 0;
    read_first_line(&parser);
    read_records(&parser);
    if (parser.error.fault) {
        profile_free(profile);
        return parser.error;
    }
    profile->calls.count = catalog_path_count(profile->catalog);
    ARRAY_RESERVE(profile->calls, profile->calls.count);
    for (size_t i = 0; i < profile->grids.count; i++) {
        struct profile_grid *grid = &profile->grids.at[i];
        for (int counter = 0; counter < COUNTER_COUNT; counter++)
            if (grid->totals[counter])
                profile_integrate(grid->totals[counter], grid_cells(&grid->shape));
    }
    return parser.error;
}

void profile_free(struct profile *profile)
{
    for (size_t i = 0; i < profile->grids.count; i++) {
        struct profile_grid *grid = &profile->grids.at[i];
        for (int counter = 0; counter < COUNTER_COUNT; counter++)
            host_free(grid->totals[counter], grid_cells(&grid->shape) * sizeof(uint64_t));
    }
    for (size_t i = 0; i < profile->curves.count; i++)
        ARRAY_FREE(profile->curves.at[i].points);
    ARRAY_FREE(profile->curves);
    losses_free(&profile->losses);
    evictions_free(&profile->evictions);
    ARRAY_FREE(profile->variable_bytes);
    ARRAY_FREE(profile->calls);
    ARRAY_FREE(profile->properties);
    ARRAY_FREE(profile->grids);
    ARRAY_FREE(profile->sites);
    catalog_destroy(profile->catalog);
    profile->catalog = NULL;
}

const char *profile_property(const struct profile *profile, const char *key)
{
    for (size_t i = 0; i < profile->properties.count; i++)
        if (same_text(profile->properties.at[i].key, key))
            return profile->properties.at[i].value;
    return NULL;
}

const struct curve *profile_curve(const struct profile *profile, enum stream stream,
                                  uint32_t line_bytes)
{
    for (size_t i = 0; i < profile->curves.count; i++)
        if (profile->curves.at[i].stream == stream &&
            profile->curves.at[i].line_bytes == line_bytes)
            return &profile->curves.at[i];
    return NULL;
}

void profile_integrate(uint64_t *cells, uint32_t count)
{
    for (uint32_t cell = 1; cell < count; cell++)
        cells[cell] += cells[cell - 1];
}

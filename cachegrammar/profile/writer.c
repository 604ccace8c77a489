#include "profile/writer.h"

#include "base/array.h"
#include "base/checksum.h"
#include "base/varint.h"

enum {
    BUFFER_BYTES = 1 << 16,
    RUN_MAX_BYTES = 2 + PROFILE_NUMBER_MAX_BYTES
};

struct profile_writer {
    profile_sink *sink;
    void *context;
    enum profile_version version;
    bool failed;
    struct checksum checksum;
    ARRAY(uint32_t) cells_of_grid;
    /* A site is written along with its first table that is not all zero. */
    struct site site;
    bool site_written;
    size_t buffered;
    uint8_t buffer[BUFFER_BYTES];
    uint8_t runs[GRID_MAX_CELLS * RUN_MAX_BYTES];
};

static void flush(struct profile_writer *writer)
{
    checksum_add(&writer->checksum, writer->buffer, writer->buffered);
    if (!writer->failed)
        writer->failed = !writer->sink(writer->context, writer->buffer, writer->buffered);
    writer->buffered = 0;
}

/* Room for `bytes` more, at most BUFFER_BYTES. */
static uint8_t *room(struct profile_writer *writer, size_t bytes)
{
    if (BUFFER_BYTES - writer->buffered < bytes)
        flush(writer);
    return writer->buffer + writer->buffered;
}

static void put_byte(struct profile_writer *writer, uint8_t byte)
{
    *room(writer, 1) = byte;
    writer->buffered++;
}

static void put_numbers(struct profile_writer *writer, const uint64_t *numbers, size_t count)
{
    uint8_t *to = room(writer, count * PROFILE_NUMBER_MAX_BYTES);
    for (size_t i = 0; i < count; i++)
        to += varint_put(to, numbers[i]);
    writer->buffered = (size_t)(to - writer->buffer);
}

#define PUT_RECORD(writer, tag, ...)                                                               \
    do {                                                                                           \
        const uint64_t numbers[] = {__VA_ARGS__};                                                  \
        put_byte(writer, (uint8_t)(tag));                                                          \
        put_numbers(writer, numbers, sizeof numbers / sizeof *numbers);                            \
    } while (0)

static void put_characters(struct profile_writer *writer, const char *text)
{
    for (; *text; text++)
        put_byte(writer, (uint8_t)*text);
}

static void put_text(struct profile_writer *writer, const char *text)
{
    put_characters(writer, text);
    put_byte(writer, 0);
}

struct profile_writer *profile_writer_begin(enum profile_version version, profile_sink *sink,
                                            void *context)
{
    struct profile_writer *writer = host_alloc(sizeof *writer);
    writer->version = version;
    writer->sink = sink;
    writer->context = context;
    checksum_begin(&writer->checksum);
    put_characters(writer, PROFILE_MAGIC);
    put_byte(writer, (uint8_t)('0' + version));
    put_byte(writer, '\n');
    return writer;
}

void profile_writer_property(struct profile_writer *writer, const char *key, const char *value)
{
    put_byte(writer, PROFILE_TAG_PROPERTY);
    put_text(writer, key);
    put_text(writer, value);
}

static void put_catalog(struct profile_writer *writer, const struct catalog *catalog)
{
    for (uint32_t i = 1; i < catalog_name_count(catalog); i++) {
        put_byte(writer, PROFILE_TAG_NAME);
        put_text(writer, catalog_name(catalog, i));
    }
    for (uint32_t i = 1; i < catalog_location_count(catalog); i++) {
        struct location at = catalog_location(catalog, i);
        PUT_RECORD(writer, PROFILE_TAG_LOCATION, at.object, at.file, at.function, at.line);
        if (writer->version >= PROFILE_CALLS)
            put_numbers(writer, &(uint64_t){at.inlined_at}, 1);
    }
    for (uint32_t i = 1; i < catalog_path_count(catalog); i++) {
        struct path path = catalog_path(catalog, i);
        PUT_RECORD(writer, PROFILE_TAG_PATH, path.caller, path.outer);
        if (writer->version >= PROFILE_CALLS)
            put_numbers(writer, (uint64_t[]){path.call, path.callee, path.is_tail_call}, 3);
    }
}

void profile_writer_layout(struct profile_writer *writer, const struct grid *grids,
                           uint32_t grid_count, const struct geometry reference[STREAM_COUNT],
                           const struct catalog *catalog)
{
    for (const struct grid *grid = grids; grid < grids + grid_count; grid++) {
        PUT_RECORD(writer, PROFILE_TAG_GRID, grid->stream, grid->line_bytes, grid->first_sets,
                   grid->set_counts, grid->first_ways, grid->way_counts);
        *ARRAY_PUSH(writer->cells_of_grid) = grid_cells(grid);
    }
    for (uint32_t stream = 0; stream < STREAM_COUNT; stream++) {
        struct geometry cache = reference[stream];
        if (cache.bytes)
            PUT_RECORD(writer, PROFILE_TAG_REFERENCE, stream, cache.bytes, cache.ways,
                       cache.line_bytes);
    }
    put_catalog(writer, catalog);
}

void profile_writer_variable(struct profile_writer *writer, struct variable variable,
                             uint64_t bytes)
{
    PUT_RECORD(writer, PROFILE_TAG_VARIABLE, variable.name, variable.symbol, variable.object,
               variable.file, variable.ordinal, variable.kind,
               smaller64(bytes, PROFILE_COUNT_LIMIT - 1));
}

void profile_writer_program(struct profile_writer *writer, uint32_t name)
{
    PUT_RECORD(writer, PROFILE_TAG_PROGRAM, name);
}

void profile_writer_site(struct profile_writer *writer, struct site site)
{
    writer->site = site;
    writer->site_written = false;
}

/* Returns the bytes used: none if every cell is zero. */
static size_t encode_runs(uint8_t *to, const uint64_t *cells, uint32_t count)
{
    size_t bytes = 0;
    uint64_t before = 0;
    uint32_t run_start = 0;
    for (uint32_t cell = 0; cell < count; cell++) {
        if (cells[cell] == before)
            continue;
        bytes += varint_put(to + bytes, cell - run_start);
        bytes += varint_put(to + bytes, profile_fold(cells[cell] - before));
        before = cells[cell];
        run_start = cell;
    }
    return bytes;
}

static void put_runs(struct profile_writer *writer, enum profile_tag tag, uint32_t grid,
                     enum counter counter, size_t bytes)
{
    PUT_RECORD(writer, tag, grid, counter, bytes);
    __builtin_memcpy(room(writer, bytes), writer->runs, bytes);
    writer->buffered += bytes;
}

void profile_writer_counts(struct profile_writer *writer, uint32_t grid, enum counter counter,
                           const uint64_t *cells)
{
    size_t bytes = encode_runs(writer->runs, cells, writer->cells_of_grid.at[grid]);
    if (!bytes)
        return;
    if (!writer->site_written) {
        struct site site = writer->site;
        PUT_RECORD(writer, PROFILE_TAG_SITE, site.location, site.path, site.thread);
        if (writer->version >= PROFILE_VARIABLES)
            put_numbers(writer, &(uint64_t){site.variable}, 1);
        writer->site_written = true;
    }
    put_runs(writer, PROFILE_TAG_TABLE, grid, counter, bytes);
}

void profile_writer_margins(struct profile_writer *writer, uint32_t grid, enum counter counter,
                            const uint64_t *cells)
{
    size_t bytes = encode_runs(writer->runs, cells, writer->cells_of_grid.at[grid]);
    if (bytes)
        put_runs(writer, PROFILE_TAG_MARGIN, grid, counter, bytes);
}

void profile_writer_curve(struct profile_writer *writer, const struct curve *curve)
{
    PUT_RECORD(writer, PROFILE_TAG_CURVE, curve->stream, curve->line_bytes,
               curve->points.count - 1);
    put_numbers(writer, curve->points.at[0].counts, CURVE_COUNTERS);
    for (size_t i = 1; i < curve->points.count; i++) {
        const struct curve_point *point = &curve->points.at[i];
        uint64_t changes[1 + CURVE_COUNTERS] = {point->lines - point[-1].lines};
        for (int counter = 0; counter < CURVE_COUNTERS; counter++)
            changes[1 + counter] = point[-1].counts[counter] - point->counts[counter];
        put_numbers(writer, changes, 1 + CURVE_COUNTERS);
    }
}

void profile_writer_losses(struct profile_writer *writer, const struct losses *losses)
{
    for (size_t i = 0; i < losses->list.count; i++) {
        const struct loss *loss = &losses->list.at[i];
        PUT_RECORD(writer, PROFILE_TAG_LOSS, loss->written_at, loss->invalidated_at, loss->bytes,
                   loss->outside_bytes, loss->address);
    }
}

void profile_writer_evictions(struct profile_writer *writer, const struct evictions *evictions)
{
    for (size_t i = 0; i < evictions->list.count; i++) {
        const struct eviction *pair = &evictions->list.at[i];
        PUT_RECORD(writer, PROFILE_TAG_EVICTION, pair->variable, (uint32_t)(pair->by + 1));
        put_numbers(writer, pair->counts, EVICTION_COUNTS);
    }
}

void profile_writer_calls(struct profile_writer *writer, const uint64_t *by_path, size_t count)
{
    for (size_t path = 0; path < count; path++)
        if (by_path[path])
            PUT_RECORD(writer, PROFILE_TAG_CALLS, path, by_path[path]);
}

bool profile_writer_end(struct profile_writer *writer)
{
    put_byte(writer, PROFILE_TAG_END);
    flush(writer);
    uint32_t checksum = writer->checksum.value;
    for (int i = 0; i < PROFILE_CHECKSUM_BYTES; i++)
        put_byte(writer, (uint8_t)(checksum >> 8 * i));
    flush(writer);
    bool written = !writer->failed;
    ARRAY_FREE(writer->cells_of_grid);
    host_free(writer, sizeof *writer);
    return written;
}

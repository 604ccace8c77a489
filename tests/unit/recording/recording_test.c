/* Recordings, through the encoder and back through the trace reader. */
#include <criterion/criterion.h>
#include <string.h>

#include "base/array.h"
#include "base/index.h"
#include "fuzz/trace_probe.h"
#include "recording/compressor.h"
#include "recording/encoder.h"
#include "reference/plain_access.h"

struct bytes {
    ARRAY(uint8_t) list;
};

static void append(void *context, const void *from, size_t count)
{
    struct bytes *bytes = context;
    ARRAY_RESERVE(bytes->list, bytes->list.count + count + 1);
    memcpy(bytes->list.at + bytes->list.count, from, count);
    bytes->list.count += count;
}

struct made_block {
    struct step steps[BLOCK_MAX_STEPS];
    uint64_t addresses[BLOCK_MAX_STEPS];
    uint32_t count, first_stop;
};

enum {
    BLOCKS = 12,
    LOCATIONS = 5,
    PATHS = 3
};

/* A random run, and beside its recording the plain list of what happened in it. */
struct run {
    uint64_t random;
    struct catalog *catalog;
    struct encoder *encoder;
    struct bytes recording;
    ARRAY(struct access) facts;
    struct made_block blocks[BLOCKS];
    uint32_t next_stop, thread, path;
    bool collecting;
};

static uint64_t random_word(struct run *run)
{
    return run->random = index_mix(run->random + 1, UINT64_C(0x2545f4914f6cdd1d));
}

static uint32_t below(struct run *run, uint32_t limit)
{
    return (uint32_t)(random_word(run) % limit);
}

static void make_block(struct run *run, struct made_block *block, uint32_t longest)
{
    block->count = below(run, 4) ? 1 + below(run, 20) : longest;
    block->first_stop = run->next_stop;
    for (uint32_t i = 0; i < block->count; i++) {
        struct step *step = &block->steps[i];
        step->kind = (uint8_t)below(run, 4);
        step->bytes = (uint16_t)(1 + below(run, i ? 16 : UINT16_MAX));
        step->location = below(run, LOCATIONS);
        step->flags = below(run, 16) & (step->kind ? STEP_GUARDED | STEP_HELPER : STEP_MOVING);
        if (i + 1 == block->count || !below(run, 5)) {
            step->flags |= STEP_STOP;
            run->next_stop++;
        }
        step->address = step_has_address_word(step) ? 0 : random_word(run) >> below(run, 64);
    }
    cr_assert_eq(encoder_next_stop(run->encoder), block->first_stop);
    encoder_item(
        run->encoder,
        &(struct item){.kind = ITEM_ADD_BLOCK, .steps = block->steps, .count = block->count});
}

static uint64_t next_address(struct run *run, uint64_t last, uint64_t neighbour)
{
    switch (below(run, 12)) {
    case 0:
        return random_word(run) >> below(run, 64);
    case 1:
        return last ^ UINT64_C(1) << 63;
    case 2:
        return UINT64_MAX - below(run, 3);
    case 3:
        return neighbour - 8;
    default:
        return last + 8;
    }
}

static void note_access(struct run *run, const struct step *step, uint64_t address)
{
    if (step->flags & STEP_GUARDED && address == EVENT_SKIPPED)
        return;
    uint64_t last = address > UINT64_MAX - step->bytes ? UINT64_MAX : address + step->bytes - 1;
    *ARRAY_PUSH(run->facts) =
        (struct access){address,         last,
                        step->kind,      step->flags & STEP_HELPER,
                        run->collecting, .site = {step->location, run->path, run->thread, 0}};
}

static void run_block(struct run *run, struct made_block *block, uint32_t exit, bool steady)
{
    static uint64_t words[1 + BLOCK_MAX_STEPS];
    uint32_t count = 0, stop = block->first_stop;
    bool left = false;
    for (uint32_t i = 0; i < block->count; i++) {
        const struct step *step = &block->steps[i];
        uint64_t *address = &block->addresses[i];
        if (step_has_address_word(step)) {
            *address = steady ? *address + i : next_address(run, *address, words[count]);
            words[++count] = *address;
        }
        if (!left)
            note_access(run, step, step_has_address_word(step) ? *address : step->address);
        if (!left && step->flags & STEP_STOP) {
            left = i >= exit;
            stop += !left;
        }
    }
    words[0] = event_header(stop, count);
    encoder_item(run->encoder,
                 &(struct item){.kind = ITEM_RUN, .words = words, .count = count + 1});
}

static void change_context(struct run *run)
{
    run->path = below(run, PATHS);
    run->collecting = below(run, 2);
    uint64_t words[] = {event_header(STOP_NOTHING, 1), random_word(run),
                        event_header(STOP_CONTEXT, 1), event_context(run->path, run->collecting)};
    encoder_item(run->encoder, &(struct item){.kind = ITEM_RUN, .words = words, .count = 4});
}

static void interrupt(struct run *run)
{
    uint32_t thread = 1 + below(run, 1000);
    uint64_t first = random_word(run) >> 1,
             last = first + (random_word(run) >> (1 + below(run, 63)));
    const struct {
        struct item item;
        struct access access;
    } choices[] = {
        {{ITEM_SWITCH_THREAD, .thread = thread}, {thread, thread, .kind = ACCESS_SWITCH_THREAD}},
        {{ITEM_END_THREAD, .thread = thread}, {thread, thread, .kind = ACCESS_END_THREAD}},
        {{.kind = ITEM_INVALIDATE_ALL}, {0, UINT64_MAX, .kind = ACCESS_INVALIDATE}},
        {{ITEM_INVALIDATE, .first = first, .last = last}, {first, last, .kind = ACCESS_INVALIDATE}},
        {{ITEM_COPY_BACK, .first = first, .last = last}, {first, last, .kind = ACCESS_COPY_BACK}},
        {{.kind = ITEM_FORGET_COUNTS}, {.kind = ACCESS_FORGET_COUNTS}},
    };
    uint32_t choice = below(run, LENGTH_OF(choices));
    encoder_item(run->encoder, &choices[choice].item);
    *ARRAY_PUSH(run->facts) = choices[choice].access;
    if (choices[choice].item.kind == ITEM_SWITCH_THREAD)
        run->thread = thread;
}

static void take_turn(struct run *run, uint32_t longest)
{
    struct made_block *block = &run->blocks[below(run, BLOCKS)];
    if (!block->count)
        make_block(run, block, longest);
    uint32_t choice = below(run, 16), exit = below(run, block->count);
    if (choice == 0)
        interrupt(run);
    else if (choice == 1)
        change_context(run);
    else if (choice == 2)
        encoder_flush(run->encoder);
    else
        for (uint32_t times = choice == 3 && exit < 20 ? below(run, 70) : 1; times; times--)
            run_block(run, block, exit, choice < 6);
}

static struct run *make_run(uint64_t seed, uint32_t turns, uint32_t longest, bool compressed)
{
    struct run *run = host_alloc(sizeof *run);
    run->random = seed;
    run->next_stop = STOP_FIRST_OF_BLOCKS;
    run->thread = 1;
    run->collecting = true;
    run->catalog = catalog_create();
    uint32_t name = catalog_add_name(run->catalog, "f<\xff\n>");
    for (uint32_t i = 1; i < LOCATIONS; i++)
        catalog_add_location(run->catalog,
                             (struct location){name, i % 2, 0, .line = UINT32_MAX / i});
    for (uint32_t i = 1; i < PATHS; i++)
        catalog_add_path(run->catalog, (struct path){name, .outer = i - 1});
    struct compressor *compressor =
        compressor_create(RECORDING_WITH_LISTS, append, &run->recording);
    run->encoder =
        compressed ? encoder_create(run->catalog, RECORDING_WITH_LISTS, compressor_add, compressor)
                   : encoder_create(run->catalog, RECORDING_WITH_LISTS, append, &run->recording);
    while (turns--)
        take_turn(run, longest);
    encoder_flush(run->encoder);
    encoder_seal(run->encoder);
    if (compressed)
        compressor_end_frame(compressor);
    compressor_destroy(compressor);
    encoder_destroy(run->encoder);
    return run;
}

static void free_run(struct run *run)
{
    catalog_destroy(run->catalog);
    ARRAY_FREE(run->recording.list);
    ARRAY_FREE(run->facts);
    host_free(run, sizeof *run);
}

static bool is_fact(struct access got, struct access fact)
{
    if (got.kind != fact.kind || got.address != fact.address || got.last != fact.last)
        return false;
    return got.kind > ACCESS_MODIFY ||
           (got.helper == fact.helper && got.collecting == fact.collecting &&
            !memcmp(&got.site, &fact.site, sizeof got.site));
}

static struct plain_run read_all(struct trace *trace)
{
    struct plain_run got = plain_run_begin();
    for (struct item item; trace_next(trace, &item);)
        plain_run_take(&got, &item);
    return got;
}

/* Whatever is delivered must be the true start of the run. Returns how much that was. */
static size_t replay(const struct run *run, struct trace *trace)
{
    struct plain_run got = read_all(trace);
    size_t done = 0;
    for (; done < got.accesses.count; done++)
        if (done >= run->facts.count || !is_fact(got.accesses.at[done], run->facts.at[done]))
            cr_assert_fail("access %zu is wrong", done);
    plain_run_free(&got);
    return done;
}

static void expect_catalog(const struct catalog *got, const struct catalog *expected)
{
    cr_assert_str_eq(catalog_name(got, 1), catalog_name(expected, 1));
    cr_assert_eq(catalog_location_count(got), LOCATIONS);
    for (uint32_t i = 0; i < LOCATIONS; i++) {
        struct location a = catalog_location(got, i), b = catalog_location(expected, i);
        cr_assert_arr_eq(&a, &b, sizeof a);
    }
    cr_assert_eq(catalog_path_count(got), PATHS);
    for (uint32_t i = 0; i < PATHS; i++) {
        struct path a = catalog_path(got, i), b = catalog_path(expected, i);
        cr_assert_arr_eq(&a, &b, sizeof a);
    }
}

Test(recording, every_run_comes_back_whole)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        struct run *run = make_run(seed, 400, seed % 3 ? 40 : BLOCK_MAX_STEPS, seed % 2);
        struct trace *trace = trace_of_bytes(run->recording.list.at, run->recording.list.count);
        cr_assert_eq(replay(run, trace), run->facts.count);
        cr_assert_null(trace_error(trace), "%s", trace_error(trace));
        expect_catalog(trace_catalog(trace), run->catalog);
        trace_close(trace);
        free_run(run);
    }
}

Test(recording, a_cut_anywhere_is_seen_and_loses_nothing_more)
{
    for (int compressed = 0; compressed < 2; compressed++) {
        struct run *run = make_run(5, 25, 10, compressed);
        size_t most = 0;
        for (size_t length = 0; length < run->recording.list.count; length++) {
            struct trace *trace = trace_of_bytes(run->recording.list.at, length);
            size_t good = replay(run, trace);
            cr_assert(trace_error(trace) && good >= most, "%zu bytes", length);
            most = good;
            trace_close(trace);
        }
        cr_assert_eq(most, run->facts.count);
        free_run(run);
    }
}

/* Some bits of a zstd frame mean nothing, so the other outcome is the whole run. */
Test(recording, a_flipped_bit_never_changes_an_access)
{
    for (int compressed = 0; compressed < 2; compressed++) {
        struct run *run = make_run(5, 25, 10, compressed);
        for (size_t i = 0; i < run->recording.list.count; i++) {
            run->recording.list.at[i] ^= (uint8_t)(1 << i % 8);
            struct trace *trace = trace_of_bytes(run->recording.list.at, run->recording.list.count);
            size_t good = replay(run, trace);
            cr_assert(trace_error(trace) || (compressed && good == run->facts.count), "byte %zu",
                      i);
            trace_close(trace);
            run->recording.list.at[i] ^= (uint8_t)(1 << i % 8);
        }
        free_run(run);
    }
}

Test(recording, a_steady_loop_costs_next_to_nothing)
{
    const uint64_t length = 300000;
    struct bytes bytes = {0};
    struct catalog *catalog = catalog_create();
    struct encoder *encoder = encoder_create(catalog, RECORDING_PLAIN, append, &bytes);
    struct step step = {.bytes = 1, .kind = STEP_READ, .flags = STEP_STOP};
    encoder_item(encoder, &(struct item){.kind = ITEM_ADD_BLOCK, .steps = &step, .count = 1});
    for (uint64_t i = 0; i < length; i++) {
        uint64_t words[] = {event_header(STOP_FIRST_OF_BLOCKS, 1), 24 * i};
        encoder_item(encoder, &(struct item){.kind = ITEM_RUN, .words = words, .count = 2});
    }
    encoder_flush(encoder);
    encoder_seal(encoder);
    cr_assert_lt(bytes.list.count, 100);

    struct trace *trace = trace_of_bytes(bytes.list.at, bytes.list.count);
    uint64_t done = 0, wrong = 0;
    for (struct item item; trace_next(trace, &item);)
        for (uint32_t i = 1; item.kind == ITEM_RUN && i < item.count; i += 2)
            wrong += item.words[i] != 24 * done++;
    cr_assert(!trace_error(trace) && done == length && !wrong);
    trace_close(trace);
    encoder_destroy(encoder);
    catalog_destroy(catalog);
    ARRAY_FREE(bytes.list);
}

#define BYTES(text) text, sizeof(text) - 1
#define ONE_READ "\x08\1\5\4\0" /* a block that reads four bytes; its stop is 2 */
#define END "\3"

Test(recording, the_example_in_the_manual)
{
    struct trace *trace = trace_of_entries(BYTES(ONE_READ "\1\2"
                                                          "\1\0\x20"
                                                          "\1\2"
                                                          "\0\x08"
                                                          "\xc3"));
    struct plain_run got = read_all(trace);
    const struct access *accesses = got.accesses.at;
    cr_assert_eq(got.accesses.count, 5);
    for (uint64_t i = 0; i < 5; i++)
        cr_assert(accesses[i].kind == ACCESS_READ && accesses[i].address == 0x1000 + 4 * i &&
                  accesses[i].last == 0x1003 + 4 * i);
    cr_assert_null(trace_error(trace));
    plain_run_free(&got);
    trace_close(trace);
}

Test(recording, the_list_in_the_manual)
{
    struct trace *trace = trace_of_entries(BYTES(ONE_READ "\x13\2\0"
                                                          "\7\2\x80\x40"
                                                          "\2\7\0\0\7\xfc\xff" END));
    struct plain_run got = read_all(trace);
    cr_assert_eq(got.accesses.count, 2);
    cr_assert(got.accesses.at[0].address == 0x1000 && got.accesses.at[1].address == 0xffc);
    cr_assert_null(trace_error(trace));
    plain_run_free(&got);
    trace_close(trace);
}

Test(recording, a_right_checksum_does_not_excuse_an_impossible_entry)
{
    static const struct {
        const char *entries;
        size_t count;
        const char *reason;
    } cases[] = {
        {BYTES("\x1f" END), "code is unknown"},
        {BYTES(END END), "goes on past its end"},
        {BYTES("\x0e"), "entry runs past"},
        {BYTES("\xe3"), "out of range"},
        {BYTES("\5xyz"), "text runs past"},
        {BYTES("\5???\0" END), "comes twice"},
        {BYTES("\6\0\0\0\0" END), "comes twice"},
        {BYTES("\7\0\0\7\0\0" END), "comes twice"},
        {BYTES(ONE_READ ONE_READ END), "comes twice"},
        {BYTES("\6\2\0\0\0" END), "out of range"},
        {BYTES("\7\0\1" END), "out of range"},
        {BYTES("\2\2" END), "out of range"},
        {BYTES("\x08\0" END), "does not end in a stop"},
        {BYTES("\x08\1\1\4\0" END), "does not end in a stop"},
        {BYTES("\x08\x81\x20" END), "out of range"},
        {BYTES("\x08\1\5\0\0" END), "step is impossible"},
        {BYTES("\x08\1\x0c\4\0\0" END), "step is impossible"},
        {BYTES("\x08\1\5\4\2" END), "out of range"},
        {BYTES("\x09\0" END), "no thread 0"},
        {BYTES("\x0c\2\xfe\xff\xff\xff\xff\xff\xff\xff\xff\1" END), "out of range"},
        {BYTES("\x0c\xff\xff\xff\xff\xff\xff\xff\xff\xff\2\0" END), "out of range"},
        {BYTES("\x0f\x80\x80\x80\x80\x80\x80\x80\x08\0\2\0" END), "out of range"},
        {BYTES("\x0f\2\xfe\xff\xff\xff\xff\xff\xff\7\2\0" END), "out of range"},
        {BYTES("\x0f\0\2\2\xfe\xff\xff\xff\xff\xff\xff\7" END), "out of range"},
        {BYTES("\x0f\0\0\0\1" END), "out of range"},
        {BYTES("\x23"), "of no block"},
        {BYTES(ONE_READ "\1\1" END), "of no block"},
        {BYTES(ONE_READ "\1\3" END), "out of range"},
        {BYTES(ONE_READ "\1\2" END), "entry runs past"},
        {BYTES(ONE_READ "\x13\1\1\0\0\0" END), "stream that lies nowhere"},
        {BYTES(ONE_READ "\x13\1\2\0\0\0\0\0\0" END), "out of range"},
        {BYTES(ONE_READ "\x13\x82\x20" END), "out of range"},
        {BYTES(ONE_READ "\x13\1\0\x80\2\2\0\1\0\0\0" END), "out of range"},
        {BYTES(ONE_READ "\x13\1\0\0\3\0\1\0\0\0" END), "out of range"},
        {BYTES(ONE_READ "\x13\1\0\0\1\0\1\0\0\0" END), "not one access"},
        {BYTES("\x08\1\x0d\4\0\x13\1\0\0\2\0\1\0\0\0" END), "not one access"},
        {BYTES(ONE_READ "\x13\2\0\0\2\0\2\0\0\0" END), "entry runs past"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct trace *trace = trace_of_entries(cases[i].entries, cases[i].count);
        for (struct item item; trace_next(trace, &item);)
            cr_assert_eq(item.kind, ITEM_ADD_BLOCK, "case %zu", i);
        const char *error = trace_error(trace);
        cr_assert(error && strstr(error, cases[i].reason), "case %zu: %s", i, error);
        trace_close(trace);
    }
}

Test(recording, a_later_property_replaces_an_earlier_one)
{
    struct trace *trace = trace_of_entries(BYTES("\4pid\0a\0\4threads\0private\0\4pid\0b\0" END));
    struct item item;
    cr_assert(!trace_next(trace, &item) && !trace_error(trace));
    const struct trace_property *properties;
    cr_assert_eq(trace_properties(trace, &properties), 1);
    cr_assert(!strcmp(properties[0].key, "pid") && !strcmp(properties[0].value, "b"));
    trace_close(trace);
}

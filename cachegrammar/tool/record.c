#include "tool/record.h"

#include "recording/encoder.h"
#include "tool/destination.h"
#include "tool/lineage.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/properties.h"
#include "tool/record_zstd.h"
#include "tool/valgrind_api.h"

#define OPTION_RECORD "--record"
#define EXAMPLE "cachegrammar.rec.%p"

enum {
    COPY_BYTES = 1 << 20
};

static struct {
    struct encoder *encoder; /* null unless recording */
    struct destination destination;
    struct output output;
    uint64_t written;
    bool is_sealed, has_failed;
} record;

static void stop(void)
{
    output_abandon(&record.output);
    encoder_destroy(record.encoder);
    record.encoder = NULL;
}

static void print_with_path(const char *before, const char *after)
{
    struct text path = {0};
    text_add_printable(&path, destination_path(&record.destination));
    VG_(umsg)("%s%s%s\n", before, text_string(&path), after);
    text_free(&path);
}

/* Not from within the encoder, which this frees. */
static void stop_if_failed(void)
{
    if (!record.output.error)
        return;
    struct text cause = {0};
    text_add(&cause, ": %s", output_error(&record.output));
    print_with_path("Error: cannot write the recording ", text_string(&cause));
    text_free(&cause);
    record.has_failed = true;
    stop();
}

static void write_bytes(void *context, const void *bytes, size_t count)
{
    (void)context;
    output_write(&record.output, bytes, count);
    record.written += count;
}

static void add_property(void *context, const char *key, const char *value)
{
    (void)context;
    encoder_property(record.encoder, key, value);
}

/* At once, so that a run that is killed leaves a file that says what it was and that it is cut. */
static void write_properties(void)
{
    properties_give(add_property, NULL, NULL);
    encoder_flush(record.encoder);
    record.is_sealed = false;
    stop_if_failed();
}

void record_begin(const char *profile_path)
{
    if (!options.record || (lineage.forked && !options.record_forks))
        return;
    destination_begin(&record.destination, OPTION_RECORD, options.record, EXAMPLE);
    if (lineage_is_first() && target_is_shared(profile_path, destination_path(&record.destination)))
        options_refuse(OPTION_RECORD, options.record,
                       "the profile would replace it; for example " OPTION_RECORD "=" EXAMPLE);
    if (destination_open(&record.destination, &record.output))
        output_publish(&record.output);
    record.encoder = record_zstd_encoder(
        names_catalog(),
        recording_version_for(options.setup.variables.are_kept, options.setup.has_call_graph),
        write_bytes);
    write_properties();
}

bool record_is_at(const char *path)
{
    return record.encoder && target_is_shared(path, destination_path(&record.destination));
}

bool record_is_on(void)
{
    return record.encoder;
}

void record_block(const struct step *steps, uint32_t count, uint32_t first_stop)
{
    if (record.encoder && first_stop == encoder_next_stop(record.encoder))
        record_item((struct item){.kind = ITEM_ADD_BLOCK, .steps = steps, .count = count});
}

void record_item(struct item item)
{
    if (!record.encoder)
        return;
    encoder_item(record.encoder, &item);
    stop_if_failed();
}

/* The parent may be writing more meanwhile, and its file may have lost its name. */
static void copy_from(const struct output *parent)
{
    char path[32];
    VG_(sprintf)(path, "/proc/self/fd/%d", parent->descriptor);
    SysRes opened = VG_(open)(path, VKI_O_RDONLY | OPEN_LARGE_FILE, 0);
    if (sr_isError(opened)) {
        record.output.error = (int)sr_Err(opened);
        return;
    }
    void *buffer = host_alloc(COPY_BYTES);
    for (uint64_t left = record.written; left && !record.output.error;) {
        Int got = VG_(read)((Int)sr_Res(opened), buffer, (Int)VG_MIN(left, COPY_BYTES));
        if (got > 0) {
            output_write(&record.output, buffer, (size_t)got);
            left -= (uint64_t)got;
        } else {
            record.output.error = got ? -got : VKI_EIO;
        }
    }
    host_free(buffer, COPY_BYTES);
    VG_(close)((Int)sr_Res(opened));
}

/* The encoder and zstd go on from where the parent's were, so the copy needs no seam. */
void record_after_fork(void)
{
    record.has_failed = false;
    if (!record.encoder)
        return;
    enum target_kind kind = target_kind(destination_path(&record.destination));
    if (options.record_forks && kind == TARGET_STREAM && VG_(clo_verbosity) > 0)
        print_with_path("This forked process is not recorded, since ", " cannot be read back.");
    if (!options.record_forks || kind != TARGET_FILE) {
        stop();
        return;
    }
    struct output parent = record.output;
    destination_after_fork(&record.destination);
    if (destination_open(&record.destination, &record.output))
        copy_from(&parent);
    output_disown(&parent);
    /* Half of the copy would pass for the start of this process's own accesses. */
    record_item((struct item){.kind = ITEM_FORGET_COUNTS});
    if (record.encoder)
        write_properties();
    if (record.encoder) {
        output_publish(&record.output);
        stop_if_failed();
    }
}

bool record_seal(const char *ending)
{
    if (record.encoder) {
        properties_give(add_property, NULL, ending);
        encoder_flush(record.encoder);
        encoder_seal(record.encoder);
        record_zstd_end_frame();
        record.is_sealed = true;
        stop_if_failed();
    }
    return !record.has_failed;
}

void record_resume(void)
{
    if (record.encoder && record.is_sealed)
        write_properties();
}

void record_print_summary(void)
{
    if (record.encoder && target_kind(destination_path(&record.destination)) == TARGET_FILE)
        print_with_path("For other caches: cachegrammar analyze ", " [OPTION...] -o PROFILE");
}

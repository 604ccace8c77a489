#include "traces/trace.h"

#include "base/array.h"
#include "base/numbers.h"
#include "files/spool.h"
#include "profile/format.h"
#include "text/messages.h"
#include "text/units.h"
#include "traces/champsim.h"
#include "traces/progress.h"
#include "traces/recording_reader.h"
#include "traces/text_reader.h"

#include <stdlib.h>
#include <string.h>

struct stage {
    struct source *source;
    struct catalog *catalog;
    struct weaver *weaver; /* null if the source needs none */
};

struct trace {
    char *name;
    struct spool spool; /* zero unless the trace is rewindable */
    struct trace_options options;
    bool shows_progress;
    struct input *input;
    struct stage reading, revising; /* the second is zeroed unless the options need it */
    uint32_t version;               /* of a recording or a running program; else 0 */
    bool ended;
    char *error;
    struct progress progress;
    ARRAY(struct trace_property) properties; /* owns its texts */
};

/* What is better named than met as a line of bad text. */
static const struct {
    const char *magic, *error;
} foreign[] = {
    {PROFILE_MAGIC, "this is a profile, not a trace; valgrind --tool=cachegrammar --record=FILE "
                    "saves a trace"},
    {"\177ELF", "this is a program, not a trace; cachegrammar run --record=FILE PROGRAM saves one, "
                "and with --qemu=MACHINE it runs firmware"},
    {"ReTrace", "Renode's binary trace is not read; create it as text, with isBinary=false"},
    {"\004\042M\030",
     "lz4 is not read directly; pipe the file through lz4 -dc, and give - as the trace"},
    {"PK\003\004",
     "zip is not read directly; pipe the file through funzip, and give - as the trace"},
};

static bool begins_with(struct trace *trace, const char *text)
{
    return input_begins_with(trace->input, text, strlen(text));
}

static size_t find_property(const struct trace *trace, const char *key)
{
    size_t place = 0;
    while (place < trace->properties.count && strcmp(trace->properties.at[place].key, key) != 0)
        place++;
    return place;
}

void trace_set_property(struct trace *trace, const char *key, const char *value)
{
    size_t i = find_property(trace, key);
    if (i == trace->properties.count)
        *ARRAY_PUSH(trace->properties) = (struct trace_property){format_text("%s", key), NULL};
    free((char *)trace->properties.at[i].value);
    trace->properties.at[i].value = format_text("%s", value);
}

/* A key occurs once in a profile, and these are for whoever makes it to give. */
static bool describes_the_analysis(const char *key)
{
    static const char *const keys[] = {"producer",  "version",  "trace", "model",   "core",
                                       "threads",   "runs",     "tags",  "sample",  "seed",
                                       "simulated", "prefetch", "seeds", "layouts", "layout",
                                       "evictions", "variables"};
    for (size_t i = 0; i < LENGTH_OF(keys); i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

static bool take_property(void *context, const char *key, const char *value)
{
    struct trace *trace = context;
    if (!describes_the_analysis(key))
        trace_set_property(trace, key, value);
    return trace->properties.count <= RECORDING_MAX_PROPERTIES;
}

/* The first reason stands. */
static void end_with(struct trace *trace, const char *error)
{
    if (error && !trace->ended)
        trace->error = format_text("%s", error);
    trace->ended = true;
    progress_end(&trace->progress);
}

static void add_images(const struct trace *trace, struct weaver *weaver)
{
    for (size_t i = 0; i < trace->options.images.count; i++)
        weaver_add_image(weaver, trace->options.images.at[i],
                         !recording_has_variables(trace->version));
}

static void open_source(struct trace *trace, struct stage *stage)
{
    const struct trace_options *options = &trace->options;
    const uint32_t word_bytes = options->word_bytes ? options->word_bytes : DIN_ACCESS_BYTES;
    if (begins_with(trace, RECORDING_MAGIC)) {
        struct decoder_host host = {NULL, take_property, trace, .catalog = stage->catalog};
        stage->source = recording_reader_create(trace->input, &host);
        trace->version = host.version;
    } else {
        stage->weaver = weaver_create(stage->catalog);
        add_images(trace, stage->weaver);
        stage->source = champsim_create(trace->input, stage->weaver, word_bytes);
    }
    if (stage->source && options->columns.count)
        end_with(trace, "--columns names the fields of a text file, and this is none");
    if (stage->source)
        return;
    trace->input = input_as_text(trace->input);
    stage->source = text_reader_create(trace->input, stage->weaver, &options->columns, word_bytes);
}

static void begin_reading(struct trace *trace, const char *path)
{
    trace->input = input_open(path);
    for (size_t i = 0; i < LENGTH_OF(foreign); i++)
        if (begins_with(trace, foreign[i].magic))
            end_with(trace, foreign[i].error);
    if (trace->input->error[0] && trace->input->at == trace->input->end)
        end_with(trace, trace->input->error);
    trace->reading.catalog = catalog_create();
    open_source(trace, &trace->reading);
    if (trace->reading.source->fault)
        end_with(trace, trace->reading.source->fault);

    const bool is_named_here = !trace->reading.weaver && trace->options.images.count;
    if (!is_named_here && window_is_all(trace->options.window))
        return;
    struct stage *stage = &trace->revising;
    stage->weaver = weaver_create(stage->catalog = catalog_create());
    if (is_named_here)
        add_images(trace, stage->weaver);
    stage->source = revision_create(trace->reading.source, trace->reading.catalog, stage->weaver,
                                    trace->options.window);
}

static struct trace *create(const char *name)
{
    struct trace *trace = host_alloc(sizeof *trace);
    trace->name = format_text("%s", strcmp(name, "-") == 0 ? "standard input" : name);
    return trace;
}

static struct trace *open_named(const char *path, const struct trace_options *options,
                                struct spool spool)
{
    struct trace *trace = create(path);
    trace->options = options ? *options : trace->options;
    trace->spool = spool;
    begin_reading(trace, spool.path ? spool.path : path);
    return trace;
}

struct trace *trace_open(const char *path, const struct trace_options *options)
{
    return open_named(path, options, (struct spool){0});
}

struct trace *trace_open_rewindable(const char *path, const struct trace_options *options)
{
    return open_named(path, options, spool_create(path));
}

struct trace *trace_of_source(const char *name, struct source *source, struct catalog *catalog,
                              enum recording_version version)
{
    struct trace *trace = create(name);
    trace->reading = (struct stage){source, .catalog = catalog};
    trace->version = version;
    return trace;
}

static void free_stage(struct stage *stage)
{
    if (!stage->source)
        return;
    for (size_t i = 0; i < stage->source->warnings.count; i++)
        free(stage->source->warnings.at[i]);
    ARRAY_FREE(stage->source->warnings);
    stage->source->destroy(stage->source);
    if (stage->weaver)
        weaver_destroy(stage->weaver);
    catalog_destroy(stage->catalog);
}

static void end_reading(struct trace *trace)
{
    progress_end(&trace->progress);
    free_stage(&trace->revising);
    free_stage(&trace->reading);
    input_close(trace->input);
    for (size_t i = 0; i < trace->properties.count; i++) {
        free((char *)trace->properties.at[i].key);
        free((char *)trace->properties.at[i].value);
    }
    ARRAY_FREE(trace->properties);
    free(trace->error);
}

void trace_rewind(struct trace *trace)
{
    end_reading(trace);
    *trace = (struct trace){trace->name, trace->spool, trace->options,
                            .shows_progress = trace->shows_progress};
    begin_reading(trace, trace->spool.path);
    if (trace->shows_progress)
        progress_begin(&trace->progress);
}

void trace_close(struct trace *trace)
{
    end_reading(trace);
    spool_free(&trace->spool);
    free(trace->name);
    host_free(trace, sizeof *trace);
}

void trace_show_progress(struct trace *trace)
{
    trace->shows_progress = true;
    progress_begin(&trace->progress);
}

static const struct stage *last_stage(const struct trace *trace)
{
    return trace->revising.source ? &trace->revising : &trace->reading;
}

static const char *good_unit(const struct trace *trace)
{
    return trace->version ? "fetches and data accesses" : "records";
}

bool trace_next(struct trace *trace, struct item *item)
{
    if (trace->ended)
        return false;
    if (progress_due(&trace->progress))
        progress_show(&trace->progress, input_position(trace->input), trace->reading.source->good,
                      good_unit(trace));
    struct source *source = last_stage(trace)->source;
    if (source->next(source, item))
        return true;
    end_with(trace, source->fault);
    return false;
}

const char *trace_error(const struct trace *trace)
{
    return trace->error;
}

static void describe_window(struct trace *trace, struct window window)
{
    struct message text = {""};
    const char *earlier = trace_property(trace, "window");
    const char *const names[] = {"--skip=", "--warmup=", "--count="};
    const uint64_t values[] = {window.skip, window.warmup, window.count};
    if (earlier)
        SAY(&text, earlier, ", then");
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (values[i])
            SAY(&text, *text.text ? " " : "", names[i], number_text(values[i]).text);
    trace_set_property(trace, "window", text.text);
}

bool trace_conclude(struct trace *trace, bool accept_partial)
{
    const struct source *source = trace->reading.source;
    const bool is_sound = !source->fault; /* though a window may have missed it */
    const uint64_t good = trace->error && is_sound ? 0 : source->good;
    for (size_t i = 0; i < source->warnings.count; i++)
        warning("%s: %s", trace->name, source->warnings.at[i]);
    if (source->device_count)
        trace_set_property(trace, "devices", number_text(source->device_count).text);
    if (!window_is_all(trace->options.window))
        describe_window(trace, trace->options.window);
    if (!trace->error)
        return true;
    warning("%s: %s", trace->name, trace->error);
    if (!good) {
        if (trace->version && !is_sound)
            note("No access of it is good.");
        return false;
    }
    /* Compressed files are checked at their end, where recordings check each chunk. */
    bool doubtful = !trace->version && strstr(trace->input->error, "damaged");
    char *extent = good == 1
                       ? format_text("the first %s", trace->version ? "access" : "record")
                       : format_text("the first %s %s", units_count(good).text, good_unit(trace));
    if (doubtful)
        note("It was read for %s, but the damage may lie in that part.", extent);
    else
        note("It is good for %s.", extent);
    if (accept_partial) {
        char *why = format_text("only %s of the trace: %s", extent, trace->error);
        trace_set_property(trace, "partial", why);
        free(why);
        note("The result covers only that part.");
    } else {
        note("Nothing is kept; --partial uses that part.");
    }
    free(extent);
    return accept_partial;
}

enum recording_version trace_version(const struct trace *trace)
{
    if (trace->options.images.count)
        return recording_version_for(true, recording_has_calls(trace->version));
    if (!trace->version)
        return RECORDING_WITH_LISTS;
    return trace->version < RECORDING_PLAIN ? RECORDING_PLAIN
                                            : (enum recording_version)trace->version;
}

void trace_require_variables(const struct trace *trace, const char *who)
{
    if (!trace->error && !recording_has_variables(trace_version(trace)))
        fail("%s has no variables, which %s needs; to get them: cachegrammar run --variables=yes "
             "--record=FILE PROGRAM; or name the program with --elf=FILE",
             trace->name, who);
}

const struct catalog *trace_catalog(const struct trace *trace)
{
    return last_stage(trace)->catalog;
}

size_t trace_properties(const struct trace *trace, const struct trace_property **properties)
{
    *properties = trace->properties.at;
    return trace->properties.count;
}

const char *trace_property(const struct trace *trace, const char *key)
{
    size_t place = find_property(trace, key);
    return place < trace->properties.count ? trace->properties.at[place].value : NULL;
}

const char *trace_subject(const struct trace *trace)
{
    const char *command = trace_property(trace, "command");
    return command ? command : trace->name;
}

void trace_write_properties(const struct trace *trace, const char *producer,
                            struct profile_writer *writer)
{
    profile_writer_property(writer, "producer", producer);
    profile_writer_property(writer, "version", PACKAGE_VERSION);

    profile_writer_property(writer, "trace", trace->name);
    for (size_t i = 0; i < trace->properties.count; i++)
        profile_writer_property(writer, trace->properties.at[i].key, trace->properties.at[i].value);
}

#include "tool/results.h"

#include "profile/writer.h"
#include "tool/feed.h"
#include "tool/host.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/second_core.h"

#if defined(VGA_amd64)
#define PLATFORM "amd64-linux"
#elif defined(VGA_x86)
#define PLATFORM "x86-linux"
#elif defined(VGA_arm64)
#define PLATFORM "arm64-linux"
#elif defined(VGA_arm)
#define PLATFORM "arm-linux"
#endif

enum {
    PROGRESS_DELAY_NANOSECONDS = 500000000,
    PROGRESS_INTERVAL_NANOSECONDS = 100000000
};

/* Walks in the middle of the run stay silent: the terminal is then the program's. */
static struct {
    bool is_wanted, is_shown;
    uint64_t next_time;
    unsigned walks_done;
} progress;

void results_show_progress(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    if (second_core_is_caller())
        return;
    progress.walks_done += done == total;
    if (!progress.is_wanted || done == total || host_nanoseconds() < progress.next_time)
        return;
    progress.next_time = host_nanoseconds() + PROGRESS_INTERVAL_NANOSECONDS;
    progress.is_shown = true;
    unsigned grammar = progress.walks_done + 1;
    unsigned percent = (unsigned)(done * 100 / total);
    VG_(printf)("\r==%d== Simulating grammar %u: %2u%%", VG_(getpid)(), grammar, percent);
}

struct engine *results_settle(void)
{
    progress.walks_done = 0;
    progress.is_wanted = VG_(clo_verbosity) > 0 && host_log_is_terminal();
    progress.next_time = host_nanoseconds() + PROGRESS_DELAY_NANOSECONDS;
    struct engine *engine = feed_settle();
    if (progress.is_shown)
        VG_(printf)("\r%50s\r", "");
    progress.is_wanted = progress.is_shown = false;
    return engine;
}

void results_properties(results_property_sink *sink, void *context)
{
    struct text text = {0};
    sink(context, "producer", "tool");
    sink(context, "version", PACKAGE_VERSION);
    text_add(&text, "%d.%d", __VALGRIND_MAJOR__, __VALGRIND_MINOR__);
    sink(context, "valgrind", text_string(&text));
    sink(context, "platform", PLATFORM);

    text_cut(&text, 0);
    text_add(&text, "%s", VG_(args_the_exename));
    for (Word i = 0; i < VG_(sizeXA)(VG_(args_for_client)); i++)
        text_add(&text, " %s", *(char **)VG_(indexXA)(VG_(args_for_client), i));
    sink(context, "command", text_string(&text));

    text_cut(&text, 0);
    text_add(&text, "%d", VG_(getpid)());
    sink(context, "pid", text_string(&text));
    if (VG_(get_startup_wd)())
        sink(context, "directory", VG_(get_startup_wd)());

    text_cut(&text, 0);
    text_add(&text, "%u", options.callers);
    sink(context, "callers", text_string(&text));
    text_free(&text);
}

static void write_property(void *writer, const char *key, const char *value)
{
    profile_writer_property(writer, key, value);
}

bool results_write(struct output *output, struct engine *settled, const char *partial)
{
    struct profile_writer *writer = profile_writer_begin(PROFILE_PLAIN, output_write, output);
    results_properties(write_property, writer);
    if (partial)
        profile_writer_property(writer, "partial", partial);
    profile_writer_sweep(writer, &options.sweep, names_catalog(), &settled, 1);
    profile_writer_end(writer); /* the output knows of any failure */
    return output_commit(output);
}

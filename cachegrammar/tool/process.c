#include "tool/process.h"

#include "profile/facts.h"
#include "tool/destination.h"
#include "tool/ending.h"
#include "tool/feed.h"
#include "tool/handover.h"
#include "tool/host.h"
#include "tool/lineage.h"
#include "tool/options.h"
#include "tool/record.h"
#include "tool/results.h"
#include "tool/seccomp.h"
#include "tool/second_core.h"
#include "tool/shared_memory.h"
#include "tool/stats.h"
#include "tool/summary.h"
#include "tool/summary_hierarchy.h"
#include "tool/threads.h"

static struct destination profile;
static bool is_handed_over; /* the last profile, which `run` will print */

/* For --partial. Times are in nanoseconds. */
static uint64_t start_time, next_saving;

enum {
    FIRST_SAVING_NANOSECONDS = 20000000,
    GROWTH_BETWEEN_SAVINGS = 4 /* the run grows by one part in this many */
};

/* Returns false and says why if it fails. */
static bool write_profile(struct engine *settled, const char *path, struct extent extent,
                          struct text *why)
{
    struct output output;
    if (path)
        output_open(&output, path);
    else
        destination_open(&profile, &output);
    struct text copy = {0};
    bool hands_over = options.handover && options.prints && !path && !lineage.forked;
    bool is_written = results_write(&output, settled, extent, hands_over ? &copy : NULL);
    is_handed_over =
        hands_over && is_written && handover_send(settled, destination_path(&profile), &copy);
    text_free(&copy);
    if (is_written)
        return true;
    text_add(why, "cannot write the profile ");
    text_add_printable(why, path ? path : destination_path(&profile));
    text_add(why, ": %s", output_error(&output));
    return false;
}

static bool write_own_profile(struct engine *settled, const char *ending)
{
    struct text why = {0};
    bool is_written = write_profile(settled, NULL, (struct extent){.ending = ending}, &why);
    if (!is_written)
        VG_(umsg)("Error: %s\n", text_string(&why));
    text_free(&why);
    return is_written;
}

/* Otherwise both processes would walk the same grammars. */
static void before_fork(ThreadId thread)
{
    (void)thread;
    lineage.has_children = true;
    feed_settle();
}

static void in_forked_child(ThreadId thread)
{
    lineage_after_fork();
    options_quieten_valgrind();
    destination_after_fork(&profile);
    record_after_fork();
    threads_after_fork(thread);
    feed_forget_counts();
}

/* A search of PATH tries many names that do not exist, and a profile for each would be slow. */
static bool may_replace_program(UInt number, const UWord *arguments)
{
    struct vg_stat status;
    if (number == __NR_execve)
        return !sr_isError(VG_(stat)((const char *)arguments[0], &status));
    return number == __NR_execveat;
}

/* If the exec fails, the counts go on and the profile is replaced later. */
static void before_exec(void)
{
    lineage_before_exec();
    if (write_own_profile(results_settle(), ENDING_EXEC) && options.prints && !is_handed_over &&
        !(lineage.forked && VG_(clo_trace_children)))
        summary_print_before_exec(destination_path(&profile));
    record_seal(ENDING_EXEC);
}

static void before_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count)
{
    (void)thread, (void)count;
    second_core_before_syscall(number, arguments);
    host_may_advise &= !seccomp_may_be_set(number, arguments);
    shared_memory_before_syscall(number, arguments);
    ending_before_syscall(number, arguments);
    if (may_replace_program(number, arguments))
        before_exec();
}

/* NOLINTNEXTLINE(readability-non-const-parameter): Valgrind's signature */
static void after_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result)
{
    (void)thread, (void)count;
    record_resume();
    shared_memory_after_syscall(number, arguments, result);
}

void process_register(void)
{
    VG_(needs_syscall_wrapper)(before_syscall, after_syscall);
    VG_(atfork)(before_fork, NULL, in_forked_child);
    shared_memory_register();
}

/* Between time slices. A stream could not take a later profile in place of this one. */
static void save_if_due(ThreadId thread, ULong blocks_so_far)
{
    (void)thread, (void)blocks_so_far;
    if (host_nanoseconds() < next_saving || target_kind(destination_path(&profile)) != TARGET_FILE)
        return;
    struct text why = {0};
    write_profile(feed_settle(), NULL,
                  (struct extent){.partial = "it was saved before the program ended"}, &why);
    text_free(&why);
    uint64_t now = host_nanoseconds();
    next_saving = now + (now - start_time) / GROWTH_BETWEEN_SAVINGS;
}

void process_begin(void)
{
    start_time = host_nanoseconds();
    next_saving = start_time + FIRST_SAVING_NANOSECONDS;
    if (options.partial)
        VG_(track_stop_client_code)(save_if_due);
    lineage_begin();
    destination_begin(&profile, OPTION_OUT_FILE, options.out_file, DEFAULT_OUT_FILE);
    record_begin(destination_path(&profile));
}

void process_snapshot(const char *path, struct text *answer)
{
    struct text absolute = {0};
    if (path && *path != '/') {
        text_add(&absolute, "%s/%s", lineage.directory, path);
        path = text_string(&absolute);
    }
    const char *holder = !path                ? NULL
                         : record_is_at(path) ? "the recording"
                                              : destination_protected_role(path);
    struct extent extent = {.partial = "a snapshot of a running program"};
    if (holder)
        text_add(answer, "not written: that file is %s, and would be lost", holder);
    else if (write_profile(results_settle(), path, extent, answer))
        text_add(answer, "wrote %s", path ? path : destination_path(&profile));
    text_free(&absolute);
}

void process_end(void)
{
    struct engine *settled = results_settle();
    struct text ending = {0};
    ending_describe(&ending);
    bool is_written = write_own_profile(settled, text_string(&ending));
    bool is_recorded = record_seal(text_string(&ending));
    summary_warn_of_regions();
    if (!is_handed_over)
        summary_warn_of_losses(settled);
    if (options.prints && !is_handed_over) {
        const char *failure = ending_is_success() ? NULL : text_string(&ending);
        const char *path = is_written ? destination_path(&profile) : NULL;
        if (lineage.forked)
            summary_print_child(settled, failure, path);
        else
            summary_print(settled, failure, path);
        record_print_summary();
    }
    if (options.prints && !lineage.forked && lineage.has_children && VG_(clo_trace_children))
        summary_print_how_to_merge();
    text_free(&ending);
    if (VG_(clo_stats))
        stats_print(settled);
    /* A script must not take this run for a success. A forked process's status is the program's
     * own business. */
    if (!(is_written && is_recorded) && ending_is_success() && !lineage.forked)
        VG_(exit)(1);
}

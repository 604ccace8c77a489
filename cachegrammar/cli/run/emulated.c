#include "cli/run/emulated.h"

#include "cli/run/child.h"
#include "cli/run/profiling.h"
#include "cli/run/valgrind.h"
#include "profile/facts.h"
#include "qemu/emulator.h"
#include "qemu/warnings.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    LOST_SECONDS = 2, /* of QEMU's own time, without one instruction that counts */
    NANOSECONDS = 1000000000,
    NAPS_BEFORE_SIGNAL = 200
};

static struct {
    struct profiling profiling;
    struct receiver receiver;
    struct child child; /* zeroed if QEMU is none of ours */
    int pidfd; /* of such a QEMU, or -1; unlike kill, it tells of an end that is not yet reaped */
    char *ending;
    int status;      /* to leave with, as wait gives it */
    uint64_t events; /* as last seen */
    time_t moved_at; /* by QEMU's clock, when those had changed */
    bool has_stalled;
} run;

static void become_qemu(const char *const *words)
{
    execvp(words[0], (char *const *)words);
    warning("cannot start %s: %s", words[0], strerror(errno));
    _exit(STATUS_ERROR);
}

static bool is_running(void)
{
    const struct channel *channel = run.receiver.channel;
    if (run.child.id)
        return child_tend(&run.child, false);
    return !__atomic_load_n(&channel->has_exited, __ATOMIC_ACQUIRE) &&
           (!kill(channel->emulator, 0) || errno == EPERM) &&
           poll(&(struct pollfd){.fd = run.pidfd, .events = POLLIN}, 1, 0) <= 0;
}

/* The plugin sees this only while a processor runs. */
static void stop_qemu(void)
{
    __atomic_store_n(&run.receiver.channel->has_enough, true, __ATOMIC_RELAXED);
    for (uint32_t naps = 0; is_running(); channel_nap(&naps))
        if (naps == NAPS_BEFORE_SIGNAL)
            kill(run.child.id ? run.child.id : run.receiver.channel->emulator, SIGTERM);
}

static void say_cure(void)
{
    note("Is it linked for this machine's memory, and built for its processor? The cure may be "
         "another --qemu=MACHINE, or --qemu-arg=-cpu --qemu-arg=NAME.");
}

static _Noreturn void refuse_run(void)
{
    const char *name = run.profiling.line->operands[0];
    if (!run.receiver.channel->lane_count)
        fail("QEMU ended before it could run %s", name ? name : "the program");
    warning("no instruction of %s has run", name ? name : "the program");
    if (run.profiling.request.is_system)
        say_cure();
    exit(STATUS_ERROR);
}

/* It changes whenever a block begins. */
static uint64_t sum_events(const struct channel *channel)
{
    uint64_t sum = __atomic_load_n(&channel->written, __ATOMIC_RELAXED);
    for (uint32_t i = 0; i < smaller(channel->lane_count, CHANNEL_LANES); i++)
        sum += __atomic_load_n(&channel->lanes[i].count, __ATOMIC_RELAXED);
    return sum;
}

/* Without symbols, nothing tells that the firmware reads by semihosting. It then waits for ever. */
static void explain_waiting(void)
{
    static uint64_t events, moved_at;
    static bool has_explained;
    const struct guest_request *request = &run.profiling.request;
    if (has_explained || !run.child.id || !request->is_system ||
        request->image->functions.list.count)
        return;
    const uint64_t now = host_nanoseconds() / NANOSECONDS, sum = sum_events(run.receiver.channel);
    if (!sum || sum != events)
        moved_at = now;
    events = sum;
    has_explained = now > moved_at + LOST_SECONDS;
    if (has_explained)
        warning("the firmware is waiting. As it has no symbols, standard input goes to its UART; "
                "for picolibc's stdin, give the image that is not stripped");
}

/* A processor that finds no code spins for ever, and reaches no limit. Other words for QEMU may
 * give it a boot loader. */
static bool tend(void)
{
    const struct guest_request *request = &run.profiling.request;
    const bool has_begun = guest_facts(run.profiling.guest).has_begun;
    explain_waiting();
    clockid_t clock;
    struct timespec used;
    if (!run.child.id || !request->is_system || (has_begun && !request->most_instructions) ||
        arguments_find(&run.profiling.line->options, "--qemu-arg") ||
        clock_getcpuclockid(run.child.id, &clock) || clock_gettime(clock, &used))
        return is_running();
    const uint64_t events = sum_events(run.receiver.channel);
    if (has_begun && events != run.events)
        run.moved_at = used.tv_sec + 1;
    run.events = events;
    if (used.tv_sec >= run.moved_at + LOST_SECONDS) {
        run.has_stalled = true;
        stop_qemu();
    }
    return is_running();
}

/* A system takes a stopping signal as a request to exit with 0, and is killed if it cannot. */
static int final_status(void)
{
    const struct channel *channel = run.receiver.channel;
    const int status = run.child.id ? run.child.status : W_EXITCODE(channel->exit_status, 0);
    const int signal = channel->stopping_signal ?: run.child.stopping_signal;
    const bool has_obeyed = !status || status == W_EXITCODE(0, SIGKILL);
    return channel->is_system && signal && has_obeyed ? W_EXITCODE(0, signal) : status;
}

static void explain_signal(int signal)
{
    const struct guest_request *request = &run.profiling.request;
    if (request->is_system && signal == SIGABRT) {
        warning("QEMU gave up, as it does when a fault cannot be handled");
        say_cure();
    } else if (request->is_system) {
        warn_of_open_handler(run.profiling.guest, request->catalog);
    } else if (signal == SIGILL && request->image &&
               request->image->header.e_machine == EM_AARCH64) {
        warning("the program may be built for SVE, or for a later processor than the default");
        note("--qemu-arg=-cpu --qemu-arg=max gives it all instructions.");
    }
}

/* Also leaves the command's own status in `run.status`. */
static const char *finish(void)
{
    const struct guest_facts facts = guest_facts(run.profiling.guest);
    const struct channel *channel = run.receiver.channel;
    warn_of_unreported_accesses(run.profiling.guest, run.profiling.request.catalog);
    if (facts.has_reached_limit) {
        stop_qemu();
        return channel->is_system &&
                       warn_of_open_handler(run.profiling.guest, run.profiling.request.catalog)
                   ? ENDING_LIMIT_IN_HANDLER
                   : ENDING_LIMIT;
    }
    if (!facts.has_begun)
        refuse_run();
    if (!run.child.id && (!channel->has_exited || channel->exit_status < 0))
        return NULL;
    const int status = final_status();
    run.status = run.has_stalled ? W_EXITCODE(STATUS_ERROR, 0) : status;
    if (run.has_stalled)
        warning("QEMU runs no more instructions, as after a fault that has no handler");
    if (WIFSIGNALED(status))
        explain_signal(WTERMSIG(status));
    return run.ending = WIFEXITED(status)
                            ? format_text(ENDING_EXIT "%d", WEXITSTATUS(status))
                            : format_text(ENDING_SIGNAL "%d (SIG%s)", WTERMSIG(status),
                                          sigabbrev_np(WTERMSIG(status)) ?: "NAL");
}

static void prepare(const struct command_line *line, struct image *image, struct channel *channel,
                    bool is_system)
{
    profiling_read(&run.profiling, line, image, is_system);
    run.receiver.channel = channel;
    run.receiver.tend = tend;
    run.profiling.request.receiver = &run.receiver;
    run.profiling.finish = finish;
    channel->is_cortex_m = image && image->arm_profile == 'M';
}

int emulated_run(const struct command_line *line)
{
    struct emulation emulation = {.machine = arguments_value(&line->options, "--qemu"),
                                  .channel = -1,
                                  .extra = arguments_values(&line->options, "--qemu-arg"),
                                  .program = line->operands};
    struct channel *channel = receiver_map(&emulation.channel);
    struct image *image = image_open_or_fail(line->operands[0]);
    prepare(line, image, channel, strcmp(emulation.machine, MACHINE_USER) != 0);
    emulation.image = image;
    emulation.console = &channel->console;
    emulation.plugin = format_text("%s/qemu-plugin.so", valgrind_tool_directory());
    const char *const *command = emulator_command(&emulation);
    profiling_open(&run.profiling);
    receiver_claim(channel);
    /* A system must put the terminal back as it was, and a Linux program could ignore SIGTERM. */
    run.child =
        child_start(become_qemu, command, run.profiling.request.is_system ? SIGTERM : SIGKILL);
    if (run.child.id < 0)
        fail("cannot start %s: %s", command[0], strerror(errno));
    close(emulation.channel);
    if (!profiling_run(&run.profiling) && !run.status)
        return STATUS_ERROR;
    child_leave(run.status);
}

/* It leaves QEMU's session, so that Ctrl-C ends only QEMU. */
int emulated_join(const struct command_line *line)
{
    int descriptor = (int)typed_count(&line->options, OPTION_CHANNEL, 0);
    struct channel *channel = receiver_map(&descriptor);
    close(descriptor);
    if (channel->is_system && !line->operands[0])
        fail_usage(
            "QEMU has no -kernel, so give the plugin the firmware's file, as in elf=app.elf");
    prepare(line, line->operands[0] ? image_open_or_fail(line->operands[0]) : NULL, channel,
            channel->is_system);
    profiling_open(&run.profiling);
    run.pidfd = (int)syscall(SYS_pidfd_open, channel->emulator, 0);
    const pid_t reader = fork();
    if (reader < 0)
        fail("cannot start a process: %s", strerror(errno));
    if (reader) {
        for (uint32_t naps = 0; !__atomic_load_n(&channel->is_read, __ATOMIC_ACQUIRE) &&
                                !waitpid(reader, NULL, WNOHANG);)
            channel_nap(&naps);
        _exit(STATUS_OK);
    }
    setsid();
    receiver_claim(channel);
    return profiling_run(&run.profiling) ? STATUS_OK : STATUS_ERROR;
}

/* Without reading its symbols, as every run asks this. */
static bool is_arm_or_riscv(const char *path)
{
    Elf32_Ehdr header = {0};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const bool is_read = descriptor >= 0 && pread(descriptor, &header, sizeof header, 0) > 0;
    if (descriptor >= 0)
        close(descriptor);
    return is_read && (header.e_machine == EM_ARM || header.e_machine == EM_AARCH64 ||
                       header.e_machine == EM_RISCV);
}

void emulated_refuse_without_qemu(const struct command_line *line)
{
    static const char *const names[] = {"--qemu-arg", "--max-instructions"};
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (arguments_find(&line->options, names[i]))
            fail_usage("%s needs --qemu=MACHINE or --qemu=" MACHINE_USER, names[i]);
    const char *name = line->operands[0];
    struct image *image = is_arm_or_riscv(name) ? image_open(name, &(struct message){""}) : NULL;
    const char *target = image ? emulator_target(image) : NULL;
    if (target && image->arm_profile == 'M')
        fail("%s is firmware, which Valgrind cannot run; name its machine, as in --qemu=%s", name,
             emulator_example(image));
    if (target && !valgrind_has_tool(strcmp(target, "aarch64") ? target : "arm64"))
        fail(
            image_is_firmware(image)
                ? "%s is built for %s; for firmware name its machine, as in --qemu=virt, and for a "
                  "Linux program give --qemu=" MACHINE_USER
                : "%s is built for %s; give --qemu=" MACHINE_USER " to run it under QEMU",
            name, target);
    if (image)
        image_close(image);
}

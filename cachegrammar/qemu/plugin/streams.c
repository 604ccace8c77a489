#include "qemu/plugin/streams.h"

#include "qemu/plugin/registers.h"
#include "qemu/plugin/sender.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SEMIHOSTING_READC = 0x07,
    SEMIHOSTING_ERRNO = 0x13, /* which changes nothing */
    PICOLIBC_EOF = -2,
    WAKING_NANOSECONDS = 50000000,
    SECONDS_TO_EXIT = 2
};

static struct {
    uintptr_t after_getc;
    unsigned open_calls; /* of that */
    bool has_timer;
    timer_t timer;
    struct sigaction of_qemu[NSIG];
} streams;

static bool replace_with_output(int placeholder)
{
    struct stat file, each;
    DIR *folder = fstat(placeholder, &file) || close(placeholder) ? NULL : opendir("/proc/self/fd");
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        const int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (!fstat(descriptor, &each) && each.st_dev == file.st_dev && each.st_ino == file.st_ino)
            dup3(STDOUT_FILENO, descriptor, O_CLOEXEC);
    }
    return folder && !closedir(folder);
}

/* Some UARTs do not tell QEMU when they begin to receive. It looks whenever its main loop wakes, as
 * for this signal, which it blocks and reads there. */
static void wake_now_and_then(void)
{
    const struct timespec period = {0, WAKING_NANOSECONDS};
    struct sigevent waking = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGALRM};
    sigset_t blocked;
    timer_t timer;
    if (!pthread_sigmask(SIG_BLOCK, NULL, &blocked) && sigismember(&blocked, SIGALRM) &&
        !timer_create(CLOCK_MONOTONIC, &waking, &timer))
        timer_settime(timer, 0, &(struct itimerspec){period, period}, NULL);
}

bool streams_open(void)
{
    const struct console *console = &channel->console;
    if (!console->placeholder)
        return true;
    if (!replace_with_output(console->placeholder)) {
        perror("cachegrammar: cannot open the firmware's console");
        return false;
    }
    if (console->uart_has_input)
        wake_now_and_then();
    if (console->uart_has_input && isatty(STDIN_FILENO))
        return true; /* QEMU has the terminal to restore */
    /* Semihosting takes a pipe that is not ready for one that has ended. */
    for (int stream = STDIN_FILENO; stream <= STDOUT_FILENO; stream++)
        fcntl(stream, F_SETFL, fcntl(stream, F_GETFL) & ~O_NONBLOCK);
    struct sigevent killing = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    streams.has_timer = !timer_create(CLOCK_MONOTONIC, &killing, &streams.timer);
    return true;
}

static void set_value(unsigned processor, uint64_t value)
{
    if (!registers_write(processor, channel->console.value_register, value))
        host_fail("picolibc's stdin needs QEMU 10.1, or one that is built with modules; "
                  "fopen(\":tt\", \"rb\") reads the input under any");
}

static uint64_t next_input(void)
{
    const int byte = getc_unlocked(stdin);
    if (byte == EOF && streams.after_getc - channel->console.read < channel->console.read_bytes)
        host_fail("the firmware has read past the end of its input, which picolibc's read cannot "
                  "tell it; getchar can");
    return (uint64_t)(byte == EOF ? PICOLIBC_EOF : byte);
}

/* Semihosting's READC waits for ever at the input's end, and QEMU 7.2's returns a stale byte. So
 * another request takes its place, and the function gets its result from here. */
void streams_on_block(unsigned processor, void *tag)
{
    const struct console *console = &channel->console;
    const uintptr_t address = (uintptr_t)tag;
    uint64_t value;
    if (address == console->getc) {
        registers_read(processor, console->link_register, &value);
        streams.after_getc = (uintptr_t)value & ~(uintptr_t)1; /* the mark of Thumb */
        streams.open_calls++;
    } else if (streams.open_calls && address == console->trap) {
        if (!registers_read(processor, console->value_register, &value) ||
            value == SEMIHOSTING_READC)
            set_value(processor, SEMIHOSTING_ERRNO);
    } else if (streams.open_calls && address == streams.after_getc) {
        streams.open_calls--;
        set_value(processor, next_input());
    }
}

/* QEMU exits with 0 after these, and not at all while the firmware waits for a stream. */
static void on_signal(int number, siginfo_t *facts, void *context)
{
    if (!channel->stopping_signal && streams.has_timer)
        timer_settime(streams.timer, 0, &(struct itimerspec){.it_value.tv_sec = SECONDS_TO_EXIT},
                      NULL);
    channel->stopping_signal = number;
    streams.of_qemu[number].sa_sigaction(number, facts, context);
}

void streams_watch_signals(void)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM};
    for (size_t i = 0; i < LENGTH_OF(numbers); i++) {
        struct sigaction *theirs = &streams.of_qemu[numbers[i]];
        if (sigaction(numbers[i], NULL, theirs) || !(theirs->sa_flags & SA_SIGINFO))
            continue;
        struct sigaction ours = *theirs;
        ours.sa_sigaction = on_signal;
        sigaction(numbers[i], &ours, NULL);
    }
}

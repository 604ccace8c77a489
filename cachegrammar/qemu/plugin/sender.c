#include "qemu/plugin/sender.h"

#include "base/array.h"
#include "base/words.h"
#include "setup/options.h"
#include "system/memory.h"

#include <dlfcn.h>
#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

struct channel *channel;

static pthread_mutex_t ring_lock = PTHREAD_MUTEX_INITIALIZER;
static bool is_cut_off, awaits_reader;

static bool find_room(uint64_t words)
{
    for (uint32_t naps = 0;
         !is_cut_off &&
         channel->written + words - __atomic_load_n(&channel->read, __ATOMIC_ACQUIRE) >
             RING_WORDS;) {
        channel_nap(&naps);
        is_cut_off = __atomic_load_n(&channel->has_enough, __ATOMIC_RELAXED) ||
                     pthread_mutex_trylock(&channel->reader_lives) != EBUSY;
    }
    return !is_cut_off;
}

static void put_header(struct message_header header)
{
    memcpy(&channel->ring[channel->written % RING_WORDS], &header, sizeof header);
    __atomic_store_n(&channel->written, channel->written + 1 + header.words, __ATOMIC_RELEASE);
}

/* A message does not wrap around. */
void sender_send(enum message_kind kind, uint32_t lane, const uint64_t *words, uint32_t count)
{
    pthread_mutex_lock(&ring_lock);
    const uint32_t rest = RING_WORDS - channel->written % RING_WORDS;
    if (rest <= count && find_room(rest))
        put_header((struct message_header){MESSAGE_PADDING, 0, rest - 1});
    if (find_room(1 + count)) {
        if (count)
            memcpy(&channel->ring[channel->written % RING_WORDS + 1], words, count * sizeof *words);
        if (kind == MESSAGE_EVENTS)
            channel->lanes[lane].count = 0;
        put_header((struct message_header){(uint16_t)kind, (uint16_t)lane, count});
    }
    pthread_mutex_unlock(&ring_lock);
}

void sender_flush(uint32_t lane)
{
    static bool is_exiting;
    struct lane_events *events = &channel->lanes[lane];
    if (events->count)
        sender_send(MESSAGE_EVENTS, lane, events->words, events->count);
    events->count = 0;
    if (__atomic_load_n(&channel->has_enough, __ATOMIC_RELAXED) &&
        !__atomic_exchange_n(&is_exiting, true, __ATOMIC_RELAXED))
        exit(EXIT_SUCCESS);
}

void sender_save_counter(void)
{
    const uint64_t *progress = channel->lanes->progress;
    if (progress && progress != &channel->lanes->instruction)
        channel->shared_counter = *progress;
}

static void close_with(int status, void *unused)
{
    (void)unused;
    if (!awaits_reader)
        return;
    awaits_reader = false;
    channel->exit_status = status;
    sender_save_counter();
    __atomic_store_n(&channel->has_exited, true, __ATOMIC_RELEASE);
    pthread_mutex_lock(&channel->reader_lives);
}

void sender_close(void)
{
    close_with(-1, NULL);
}

static void count_fork(void)
{
    __atomic_add_fetch(&channel->fork_count, 1, __ATOMIC_RELAXED);
}

/* Translated code has the channel's addresses, so other memory must take its place. */
static void leave_channel(void)
{
    const uint32_t lane_count = channel->lane_count;
    if (mmap(channel, sizeof *channel, PROT_READ | PROT_WRITE,
             MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0) == MAP_FAILED)
        _exit(EXIT_FAILURE);
    for (uint32_t lane = 0; lane < lane_count; lane++)
        channel->lanes[lane].progress = &channel->lanes[lane].instruction;
    channel->lane_count = lane_count;
    ring_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    is_cut_off = true;
    awaits_reader = false;
}

/* The one that was built with this plugin comes first, wherever the two have been moved. */
static const char *find_command(void)
{
    static const char *const places[] = {CACHEGRAMMAR_BIN_FROM_TOOL_DIRECTORY, "../../bin"};
    Dl_info own;
    char *path = dladdr(&ring_lock, &own) ? realpath(own.dli_fname, NULL) : NULL;
    char *command = NULL;
    for (size_t i = 0; path && !command && i < LENGTH_OF(places); i++) {
        command =
            format_text("%.*s/%s/cachegrammar", (int)(strrchr(path, '/') - path), path, places[i]);
        if (access(command, X_OK)) {
            free(command);
            command = NULL;
        }
    }
    free(path);
    return command ? command : "cachegrammar";
}

char *sender_find_option(const char *name)
{
    FILE *stream = fopen("/proc/self/cmdline", "re");
    char *word = NULL, *value = NULL;
    size_t room = 0;
    for (bool is_next = false;
         stream && getdelim(&word, &room, '\0', stream) > 0 && strcmp(word, "--") != 0;) {
        if (is_next) {
            free(value);
            value = strdup(word);
        }
        is_next = *word == '-' && !strcmp(word + strspn(word, "-"), name);
    }
    if (stream)
        fclose(stream);
    free(word);
    return value;
}

/* QEMU gives a bare name the value "on". */
static char *option_of(const char *word)
{
    const int length = (int)strcspn(word, "=");
    const char *value = word + length + (word[length] != '\0');
    value = !strcmp(value, "on") ? "yes" : !strcmp(value, "off") ? "no" : value;
    if (find_choice(word, (size_t)length, "causes|quiet") >= 0 && !strcmp(value, "yes"))
        return format_text("--%.*s", length, word);
    return format_text("--%.*s=%s", length, word, value);
}

/* The command judges the options, and leaves a process behind that is no child of QEMU's. */
static bool start_reader(int descriptor, int count, char **words)
{
    static ARRAY(const char *) command; /* it lasts as long as the process */
    const char *image = NULL;
    *ARRAY_PUSH(command) = find_command();
    *ARRAY_PUSH(command) = "run";
    *ARRAY_PUSH(command) = format_text(OPTION_CHANNEL "=%d", descriptor);
    for (int i = 0; i < count; i++)
        if (strncmp(words[i], "elf=", strlen("elf=")) != 0)
            *ARRAY_PUSH(command) = option_of(words[i]);
        else
            image = words[i] + strlen("elf=");
    *ARRAY_PUSH(command) = "--";
    *ARRAY_PUSH(command) = image || !channel->is_system ? image : sender_find_option("kernel");
    *ARRAY_PUSH(command) = NULL;
    pid_t child;
    const int error =
        posix_spawnp(&child, command.at[0], NULL, NULL, (char *const *)command.at, environ);
    if (error)
        fprintf(stderr, "cachegrammar: cannot start %s: %s\n", command.at[0], strerror(error));
    while (!error && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        ;
    awaits_reader = channel->is_read;
    return awaits_reader && !on_exit(close_with, NULL);
}

bool sender_open(bool is_system, int count, char **words)
{
    const char *given = count == 1 && !strncmp(*words, "channel=", strlen("channel="))
                            ? *words + strlen("channel=")
                            : NULL;
    const int descriptor = given ? (int)strtol(given, NULL, 10) : memfd_create("channel", 0);
    if (descriptor < 0 || (!given && ftruncate(descriptor, sizeof *channel)) ||
        (channel = mmap(NULL, sizeof *channel, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor,
                        0)) == MAP_FAILED) {
        perror("cachegrammar: cannot share memory with QEMU");
        return false;
    }
    channel->emulator = getpid();
    channel->is_system = is_system;
    const bool is_open = given || start_reader(descriptor, count, words);
    close(descriptor);
    return is_open && !pthread_atfork(is_system ? NULL : count_fork, NULL, leave_channel);
}

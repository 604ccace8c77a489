/* The memory that the plugin in QEMU shares with the command, which simulates. What was written
 * there outlives a crash of QEMU. The two belong to one build, so this is no format of the product.
 *
 * Each processor gathers events in its lane, and copies them into the ring as one message. */
#ifndef CACHEGRAMMAR_QEMU_CHANNEL_H
#define CACHEGRAMMAR_QEMU_CHANNEL_H

#include "base/host.h"

#include <pthread.h>
#include <sys/types.h>
#include <time.h>

/* An event is one word. Its top 16 bits are 0 where a block begins: then the low half is the
 * block's number, or 0 for none, and the bits between say which instruction of the block before was
 * the last to begin. Otherwise they describe an access, above its address. */
enum {
    EVENT_TOP_SHIFT = 48,
    ACCESS_SIZE_MASK = 7, /* as a power of two */
    ACCESS_STORE = 1 << 3,
    ACCESS_WIDE = 1 << 4, /* the address does not fit, and is the next word */
    ACCESS_DEVICE = 1 << 5,
    ACCESS_INSTRUCTION_SHIFT = 6,
    ACCESS_MARK = 1 << 15,
    CODE_MAX_INSTRUCTIONS = 512
};

static inline uint64_t event_address(uint64_t event)
{
    return (uint64_t)((int64_t)(event << (64 - EVENT_TOP_SHIFT)) >> (64 - EVENT_TOP_SHIFT));
}

enum message_kind {
    MESSAGE_PADDING,
    MESSAGE_EVENTS,
    /* The next block: its address, then each instruction's size above its first four bytes. In
     * place of a lane, 1 if it says how far it got only while there is one thread. */
    MESSAGE_CODE,
    MESSAGE_OBJECT,     /* of a Linux program: an address, its offset in a file, and that path */
    MESSAGE_THREADED,   /* a second thread is about to run */
    MESSAGE_END_THREAD, /* the lane's next thread is another */
};

struct message_header {
    uint16_t kind, lane;
    uint32_t words; /* that follow */
};

enum {
    CHANNEL_LANES = 1024,
    LANE_WORDS = 2048,
    RING_WORDS = 1 << 19
};

struct lane_events {
    _Alignas(HOST_ALIGNMENT) uint32_t count;
    uint64_t *progress;   /* the plugin's: where the running instruction's place in its block is */
    uint64_t instruction; /* that place, unless QEMU keeps it */
    uint64_t words[LANE_WORDS + 2];
};

/* The standard streams of firmware. Zeroed unless `cachegrammar run` has started it. */
struct console {
    /* QEMU has only one device for the standard output, and that also takes the input before any
     * firmware asks. So others open this file, in whose place the plugin puts the output. */
    int placeholder;
    bool uart_has_input; /* else semihosting reads it */
    /* The addresses of picolibc's functions, or 0. The plugin answers for the first. */
    uint64_t getc, trap, read, read_bytes;
    unsigned link_register, value_register;
};

struct channel {
    /* Set by the command. It holds the mutex for as long as it lives. */
    pthread_mutex_t reader_lives;
    bool is_read;
    bool is_cortex_m; /* so an address tells whether it is a device's */
    bool has_enough;  /* QEMU is to exit */
    struct console console;

    /* Set by the plugin. */
    pid_t emulator;
    bool is_system;
    bool has_exited;
    bool reports_sve;
    int exit_status;
    int stopping_signal; /* that has asked a system to exit, or 0 */
    uint32_t lane_count, fork_count;

    /* In place of the first lane's `instruction`, while that lane is the only one. */
    _Alignas(HOST_ALIGNMENT) uint64_t shared_counter;
    _Alignas(HOST_ALIGNMENT) uint64_t written; /* words, since the start */
    _Alignas(HOST_ALIGNMENT) uint64_t read;
    _Alignas(HOST_ALIGNMENT) uint64_t ring[RING_WORDS];
    struct lane_events lanes[CHANNEL_LANES];
};

/* Either side waits so, a little longer each time. */
static inline void channel_nap(uint32_t *naps)
{
    enum {
        FIRST_NANOSECONDS = 50000,
        MOST_DOUBLINGS = 5,
        NAPS_OF_A_LENGTH = 4
    };
    const long nanoseconds = FIRST_NANOSECONDS
                             << smaller((*naps)++ / NAPS_OF_A_LENGTH, MOST_DOUBLINGS);
    nanosleep(&(struct timespec){0, nanoseconds}, NULL);
}

#endif

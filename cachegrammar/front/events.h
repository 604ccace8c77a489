/* How a run is told to the engine.
 *
 * What is known when code is translated is described once, as a block: a straight line of steps.
 * Each execution then adds one record of 64-bit words to the event buffer:
 *
 *     header      low half: the stop that was reached; high half: how many words follow
 *     addresses   one word for each step of the whole block that has an address word
 *
 * A stop names a block and how many of its steps ran. Generated code overwrites the header's low
 * half before each side exit and each operation that can fault, so the record is right however the
 * block is left. The address words of steps that did not run hold anything. */
#ifndef CACHEGRAMMAR_FRONT_EVENTS_H
#define CACHEGRAMMAR_FRONT_EVENTS_H

#include "base/host.h"

enum step_kind {
    STEP_FETCH,
    STEP_READ,
    STEP_WRITE,
    STEP_MODIFY /* counts as a read, and dirties its line */
};

enum step_flag {
    STEP_STOP = 1,    /* a record may end after this step; the last step always has it */
    STEP_GUARDED = 2, /* data only: an address word of EVENT_SKIPPED means that it did not run */
    STEP_HELPER = 4,  /* data only: made by a VEX helper, so cut to a line as Cachegrind does */
    STEP_MOVING = 8   /* a fetch whose address comes in an address word, as in text traces */
};

struct step {
    uint64_t address;  /* of a fetch that is not STEP_MOVING; else 0 */
    uint32_t location; /* of the catalog */
    uint16_t bytes;    /* 1 or more, uncut; an access that would pass 2^64 ends there */
    uint8_t kind;      /* enum step_kind */
    uint8_t flags;     /* enum step_flag */
};

enum {
    BLOCK_MAX_STEPS = 4096
};

#define EVENT_SKIPPED UINT64_MAX

enum {
    /* Nothing of the block ran. Its words are passed over. */
    STOP_NOTHING,
    /* One word follows, from event_context. It holds for the records after it, whichever thread
     * they are of. At the start the path is 0 and collection is on. A record of
     * PLACEMENT_WORDS goes on with a variable, and the first and last address that are now its. */
    STOP_CONTEXT,
    STOP_FIRST_OF_BLOCKS
};

enum {
    PLACEMENT_WORDS = 5 /* with the header */
};

static inline bool step_has_address_word(const struct step *step)
{
    return step->kind != STEP_FETCH || (step->flags & STEP_MOVING);
}

static inline uint64_t event_header(uint32_t stop, uint32_t words_after)
{
    return (uint64_t)words_after << 32 | stop;
}

static inline uint64_t event_context(uint32_t path, bool collecting)
{
    return (uint64_t)path << 1 | collecting;
}

/* Added to a context that is counted: the last call of its path has just been made. */
#define EVENT_BY_CALL (UINT64_C(1) << 33)

static inline bool event_is_placement(const uint64_t *record)
{
    return *record == event_header(STOP_CONTEXT, PLACEMENT_WORDS - 1);
}

/* The engine reads, and ignores, up to this many words past the last record. */
enum {
    EVENT_SLACK_WORDS = 8
};

#endif

/* What the encoder and the decoder of recordings agree on. See docs/recording-format.md. */
#ifndef CACHEGRAMMAR_RECORDING_FORMAT_H
#define CACHEGRAMMAR_RECORDING_FORMAT_H

#include "front/events.h"

/* The first line is the magic, the version and a newline. */
#define RECORDING_MAGIC "cachegrammar recording "
#define RECORDING_VERSION "6"
#define RECORDING_FIRST_LINE RECORDING_MAGIC RECORDING_VERSION "\n"

/* A recording has the lowest version that can hold it. */
enum recording_version {
    RECORDING_PLAIN = 2,
    RECORDING_WITH_LISTS, /* for text traces */
    RECORDING_WITH_VARIABLES,
    RECORDING_WITH_CALLS,
    RECORDING_WITH_BOTH
};

static inline enum recording_version recording_version_for(bool has_variables, bool has_calls)
{
    if (has_calls)
        return has_variables ? RECORDING_WITH_BOTH : RECORDING_WITH_CALLS;
    return has_variables ? RECORDING_WITH_VARIABLES : RECORDING_PLAIN;
}

static inline bool recording_has_variables(uint32_t version)
{
    return version == RECORDING_WITH_VARIABLES || version == RECORDING_WITH_BOTH;
}

static inline bool recording_has_calls(uint32_t version)
{
    return version >= RECORDING_WITH_CALLS;
}

enum {
    CHUNK_HEADER_BYTES = 8,
    CHUNK_MAX_BYTES = 1 << 24,
    RECORDING_MAX_PROPERTIES = 256
};

/* An entry begins with one byte: how many guesses before it were right, above a code. */
enum {
    CODE_BITS = 5,
    RIGHT_ESCAPE = 7 /* the count follows as a number */
};

/* The codes where a stop is due. */
enum recording_code {
    CODE_SECOND_SUCCESSOR,
    CODE_EXPLICIT_STOP,
    CODE_CONTEXT,
    CODE_END_OF_CHUNK,
    CODE_PROPERTY,
    CODE_NAME,
    CODE_LOCATION,
    CODE_PATH,
    CODE_BLOCK,
    CODE_SWITCH_THREAD,
    CODE_END_THREAD,
    CODE_INVALIDATE_ALL,
    CODE_INVALIDATE,
    CODE_COPY_BACK,
    CODE_FORGET_COUNTS,
    /* From version 2. */
    CODE_MAP,
    CODE_LOOP_BEGIN,
    CODE_LOOP_ITERATION,
    CODE_LOOP_END,
    /* From version 3. */
    CODE_LIST,
    /* From version 4. */
    CODE_VARIABLE,
    CODE_PLACEMENT,
    /* From version 5. */
    CODE_CALL
};

enum {
    /* Where an address is due, the code is a base above a width. */
    WIDTH_BITS = 2,
    WIDEST = 3,
    BASES = 1 << (CODE_BITS - WIDTH_BITS),
    STEP_FLAGS_SHIFT = 2 /* a step's kind and flags share a number */
};

static inline uint32_t recording_width_bytes(uint32_t width)
{
    return width == WIDEST ? sizeof(uint64_t) : width + 1;
}

/* Every platform of the project is little-endian, as the format is. */
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "fields are copied as they lie in memory");

#endif

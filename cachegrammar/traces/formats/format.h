/* A format of text traces: the syntax of one line. See docs/trace-formats.md.
 *
 * A line ends at a line feed or a carriage return, and the caller sees to it that one comes. A word
 * may be read past it. */
#ifndef CACHEGRAMMAR_TRACES_FORMATS_FORMAT_H
#define CACHEGRAMMAR_TRACES_FORMATS_FORMAT_H

#include "base/words.h"
#include "front/events.h"

struct input;

enum line_kind {
    /* Those of enum step_kind come first. */
    LINE_COPY_BACK = STEP_MODIFY + 1,
    LINE_INVALIDATE
};

enum {
    DIN_ACCESS_BYTES = 4,
    LINE_MAX_RECORDS = 1 << 14,
    COLUMNS_MAX = 64,
    LOOK_AHEAD_BYTES = 1 << 15
};

#define SIZE_UNKNOWN UINT64_MAX /* the aligned word stands for it */

struct text_record {
    uint64_t address;
    uint64_t bytes; /* of an access, 1 to 65,535; of a range, 0 for everything */
    unsigned kind;  /* enum step_kind or enum line_kind */
};

#define COLUMN_NAMES "op|address|size|pc|-|decimal-address|writeback"
enum column {
    COLUMN_OP,
    COLUMN_ADDRESS,
    COLUMN_SIZE,
    COLUMN_PC,
    COLUMN_PASSED,
    COLUMN_DECIMAL_ADDRESS,
    COLUMN_WRITEBACK
};

struct columns {
    uint8_t at[COLUMNS_MAX]; /* enum column */
    uint32_t count;
    bool is_guessed;          /* then nothing may follow them */
    uint8_t separator;        /* 0 for any */
    uint32_t separator_count; /* in the first record */
    uint32_t heading_count;   /* of separators in the heading; 0 if it is not known */
};

static inline bool columns_have(const struct columns *columns, enum column column)
{
    return __builtin_memchr(columns->at, column, columns->count) != NULL;
}

/* What a line holds. The reader clears the first group before each line. */
struct text_line {
    const char *fault; /* null, or why the line cannot be read */
    uint32_t count;
    bool has_physical, has_pc, has_thread;

    uint64_t physical; /* of the first record */
    uint64_t pc;       /* of its data accesses, where it has no fetch */
    uint64_t thread;

    /* Its `at` is the start of the line. For `claims`, it holds LOOK_AHEAD_BYTES if it can. */
    const struct input *input;

    /* What formats keep from line to line. */
    uint64_t device_count;
    uint64_t split_count; /* how often `read` has ended within a line */
    uint64_t highest_thread;
    const char *notice;  /* null, or a warning of something that was passed over */
    unsigned chart_kind; /* of the line before, if that was Tarmac's LD or ST; else STEP_FETCH */
    struct columns columns;
    bool awaits_commit; /* of the instruction at `pc` */
    bool has_histogram; /* Spike's has begun */
    bool is_certain;    /* that a guessed format is the right one */
    struct text_sample {
        uint32_t records, with_number, larger, rising;
        uint32_t decimal; /* addresses that could be such */
        uint64_t spread;  /* a bit for each of those, by its hash */
        uint8_t first_label;
        bool is_dated, outgrows_heading;
    } sample;

    struct text_record at[LINE_MAX_RECORDS];
};

static inline void clear_line(struct text_line *line)
{
    line->fault = NULL;
    line->count = 0;
    line->has_physical = line->has_pc = line->has_thread = false;
}

struct text_format {
    /* Whether a line that holds something, and is the first to, has this format or looks meant to.
     */
    bool (*claims)(const uint8_t *at, struct text_line *line);
    /* Takes a line after its margin, and returns where it ends; after a fault, any place in it. */
    const uint8_t *(*read)(const uint8_t *at, struct text_line *line);
    /* Null; or it sees the first records after `read`, and then says how they may be misread. */
    void (*inspect)(const uint8_t *at, struct text_line *line);
    const char *(*doubt)(const struct text_line *line);
    /* Null; or whether a line that is no record is a message of the trace's own producer. */
    bool (*is_remark)(const uint8_t *at, struct text_line *line);
};

extern const struct text_format format_din, format_xdin, format_lackey, format_columns,
    format_execlog, format_spike, format_renode, format_drcachesim, format_ramulator, format_tarmac;

/* Hexadecimal addresses without 0x may really be decimal ones. For `inspect` and `doubt`. */
void columns_inspect_digits(const uint8_t *at, struct text_line *line);
const char *columns_doubt_digits(const struct text_line *line);

bool columns_parse(const char *text, struct columns *columns, struct message *why);

const uint8_t *columns_read(const uint8_t *at, struct text_line *line);

bool columns_are_empty(const uint8_t *at);

/* Sets the columns to their first line. False if that is their heading. */
bool columns_begin(const uint8_t *at, struct text_line *line);

#endif

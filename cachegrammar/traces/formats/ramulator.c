/* The CPU trace of Ramulator and Ramulator 2. A line has the number of instructions since the last
 * access, a decimal address that is read, and perhaps one that is written back:
 *
 *     8 20841280 20734016
 *
 * A trace that no cache has filtered has R or W for the third. A line whose count is at most 5 is
 * also one of din, so many lines decide. */
#include "traces/formats/scan.h"

enum {
    LAST_DIN_LABEL = 5,
    LIKE_AN_ADDRESS = 0x100,
    FILTERED_BYTES = 64, /* its caches' line size */
    ENOUGH_RECORDS = 20
};

struct survey {
    uint32_t records, with_op;
    bool is_no_din, is_unaligned;
};

static const uint8_t *after_address(const uint8_t *at, struct survey *survey,
                                    struct text_line *line)
{
    uint64_t address = 0;
    at = after_decimal(at, &address, line);
    survey->is_unaligned |= address % FILTERED_BYTES != 0;
    return at && address >= LIKE_AN_ADDRESS && ends_field(at) ? skip_blanks(at) : NULL;
}

static bool survey_line(const uint8_t *at, struct survey *survey, struct text_line *line)
{
    uint64_t gap = 0;
    struct survey after = *survey;
    at = after_address(after_decimal(at, &gap, line), &after, line);
    const bool has_op = at && ((*at | 0x20) == 'r' || (*at | 0x20) == 'w');
    if (at && !ends_field(at))
        at = has_op ? skip_blanks(at + 1) : after_address(at, &after, line);
    if (!at || !ends_field(at))
        return false;
    *survey = (struct survey){after.records + 1, after.with_op + has_op,
                              after.is_no_din || gap > LAST_DIN_LABEL, after.is_unaligned};
    return true;
}

/* The survey ends at the first line that does not fit, which the reading then names. */
static bool claims(const uint8_t *at, struct text_line *line)
{
    static const struct columns orders[] = {
        {{COLUMN_PASSED, COLUMN_DECIMAL_ADDRESS, COLUMN_WRITEBACK}, 3, .is_guessed = true},
        {{COLUMN_PASSED, COLUMN_DECIMAL_ADDRESS, COLUMN_OP}, 3, .is_guessed = true}};
    const uint8_t *end =
        line->input->end - at > LOOK_AHEAD_BYTES ? at + LOOK_AHEAD_BYTES : line->input->end;
    while (!ends_line(end[-1]) && end > at)
        end--;
    struct survey survey = {0};
    for (; at < end; at++) {
        while (after_text(at, "\xef\xbb\xbf"))
            at += 3;
        if (!ends_field(skip_blanks(at)) && !survey_line(at, &survey, line))
            break;
        while (!ends_line(*at))
            at++;
    }
    line->columns = orders[survey.with_op != 0];
    line->is_certain = !survey.is_unaligned || survey.with_op;
    return survey.is_no_din && (line->is_certain || survey.records >= ENOUGH_RECORDS);
}

static const char *doubt(const struct text_line *line)
{
    return line->is_certain ? NULL
                            : "the lines are read as Ramulator's CPU trace, a count and then "
                              "decimal addresses; if they are not, name the fields with --columns";
}

const struct text_format format_ramulator = {
    .claims = claims, .read = columns_read, .doubt = doubt};

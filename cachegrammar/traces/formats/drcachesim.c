/* The view tool of DynamoRIO's drcachesim. Old releases have no count of instructions, and write
 * the thread as T1234; the newest write W0.T1234.
 *
 *     12    2:    1234 read         8 byte(s) @ 0x00007ffd1fded688 by PC 0x00007fcae55ed1a8 */
#include "traces/formats/scan.h"

static const uint8_t *after_head(const uint8_t *at, struct text_line *line)
{
    uint64_t count = 0, workload = 0;
    at = after_decimal(at, &count, line);
    const uint8_t *second = after_decimal(at, &count, line);
    at = after_text(second ? second : at, ":");
    const uint8_t *named = after_text(after_decimal(after_word(at, "W"), &workload, line), ".");
    at = named ? named : at;
    named = after_word(at, "T");
    at = after_decimal(named ? named : at, &line->thread, line);
    line->thread ^= workload << 32;
    return at && classes[*at] == BLANK ? skip_blanks(at) : NULL;
}

static const uint8_t *after_extent(const uint8_t *at, struct text_record *record,
                                   struct text_line *line)
{
    at =
        after_word(after_word(after_decimal(skip_field(at), &record->bytes, line), "byte(s)"), "@");
    at = after_0x(at, &record->address, line);
    return at && ends_field(at) ? at : NULL;
}

static bool is_heading(const uint8_t *at)
{
    return after_text(at, "Output format:") || after_text(at, "<record#>") ||
           after_text(at, "<--record#") || after_text(at, "View tool results:");
}

static bool claims(const uint8_t *at, struct text_line *line)
{
    const uint8_t *rest = after_head(at, line);
    return is_heading(at) || after_text(rest, "<marker:") ||
           (rest && after_extent(rest, &(struct text_record){0}, line));
}

static bool is_total(const uint8_t *at, struct text_line *line)
{
    return after_word(after_word(after_decimal(at, &(uint64_t){0}, line), ":"), "total") != NULL;
}

/* Markers, prefetches, flushes and the overflow of an instruction's bytes are passed over. */
static const uint8_t *read_line(const uint8_t *start, struct text_line *line)
{
    const uint8_t *at = after_head(start, line);
    if (!at)
        return is_heading(start) || after_text(start, "----") || is_total(start, line)
                   ? skip_ignored(start, line)
                   : refuse(line, start,
                            "a record of drcachesim begins with its number and thread");
    struct text_record record = {.kind = *at == 'i'   ? STEP_FETCH
                                         : *at == 'r' ? STEP_READ
                                                      : STEP_WRITE};
    if (!after_text(at, "ifetch") && !after_text(at, "read") && !after_text(at, "write"))
        return skip_ignored(at, line);
    at = after_extent(at, &record, line);
    if (!at)
        return refuse(line, start, "an access has N byte(s) @ 0xADDRESS");
    line->has_thread = true;
    add_record(line, record.kind, record.address, known_size(record.bytes));
    return skip_ignored(at, line);
}

/* A marker of no thread lacks the usual head. The rest is drrun's, on the same stream. */
static bool is_remark(const uint8_t *at, struct text_line *line)
{
    if (after_head(at, line))
        return false;
    const uint8_t *rest = at;
    while (*rest >= ' ' && *rest != '<')
        rest++;
    return begins_with_any(rest, "<marker: |<thread ") ||
           begins_with_any(at, "[drmemtrace]|[analyzer]|[scheduler]|<Application |"
                               "---- <application |==========");
}

const struct text_format format_drcachesim = {
    .claims = claims, .read = read_line, .is_remark = is_remark};

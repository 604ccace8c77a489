/* QEMU's execlog plugin. A line is an instruction, with what it read and wrote:
 *
 *     0, 0x10c8, 0x4b11, "ldr r3, [pc, #0x44]", load, 0x00001110, RAM */
#include "traces/formats/scan.h"

static const uint8_t *after_head(const uint8_t *at, uint64_t *pc, struct text_line *line)
{
    uint64_t opcode;
    at = after_word(after_decimal(at, &line->thread, line), ",");
    at = after_word(after_0x(at, pc, line), ",");
    return after_word(after_word(after_0x(at, &opcode, line), ","), "\"");
}

static bool claims(const uint8_t *at, struct text_line *line)
{
    return after_head(at, &(uint64_t){0}, line) != NULL;
}

static const uint8_t *skip_until(const uint8_t *at, uint8_t end)
{
    while (*at != end && (LIKELY(*at >= ' ') || *at == '\t'))
        at++;
    return at;
}

/* In a system, the name of what was reached follows the address. A register's has "->" after it. */
static bool names_device(const uint8_t *field)
{
    field = after_word(field, ",");
    if (!field || after_text(field = skip_blanks(field), "RAM") || after_text(field, "load,") ||
        after_text(field, "store,") || begins_with_0x(field))
        return false;
    const uint8_t *end = skip_until(field, ',');
    return skip_until(field, '>') >= end;
}

/* The plugin writes a record and its line feed apart, so another processor's record can come
 * between them. `comma` ends that processor's number, which may continue an address or a name.
 * Returns the first record's last byte. */
static const uint8_t *split_records(const uint8_t *comma, bool ends_address, struct text_line *line)
{
    const uint8_t *first = comma;
    while (is_decimal(first[-1]))
        first--;
    if (first == comma)
        return refuse(line, comma, "an address must follow load or store");
    const bool is_plain = first[-1] == '"' || after_text(first - 4, " RAM");
    for (uint64_t number = 0; !is_plain && first + 1 < comma; first++)
        if (*first != '0' && comma - first <= 4 && scan_decimal(first, &number, line) &&
            number <= line->highest_thread + 1)
            return refuse(line, comma,
                          "two processors' records have run together, and where the second begins "
                          "is not clear; run --qemu needs no log");
    if (ends_address)
        line->at[line->count - 1].address >>= 4;
    line->split_count++;
    return first - 1;
}

static const uint8_t *read_line(const uint8_t *start, struct text_line *line)
{
    uint64_t address = 0;
    const uint8_t *at = after_head(start, &address, line);
    at = at ? after_text(skip_until(at, '"'), "\"") : NULL;
    if (!at)
        return refuse(line, start,
                      "a record of execlog is CPU, 0xPC, 0xOPCODE, \"INSTRUCTION\" (QEMU's -d "
                      "plugin -D FILE keeps all else out of the trace)");
    line->has_thread = true;
    add_record(line, STEP_FETCH, address, SIZE_UNKNOWN);
    if (UNLIKELY(is_decimal(*at)))
        return split_records(skip_until(at, ','), false, line);
    const uint8_t *address_end = NULL;
    for (const uint8_t *field; (field = after_word(at, ",")); at = skip_until(at, ',')) {
        field = skip_blanks(field);
        if (UNLIKELY(begins_with_0x(field)))
            return split_records(at, at == address_end, line);
        const uint8_t *load = after_text(field, "load,"), *store = after_text(field, "store,");
        at = load || store ? after_0x(load ? load : store, &address, line) : field;
        if (!at || (at != field && *at != ',' && !ends_field(at)))
            return refuse(line, start, "the address is not hexadecimal");
        if (at != field && names_device(at))
            line->device_count++;
        else if (at != field) {
            add_record(line, load ? STEP_READ : STEP_WRITE, address, SIZE_UNKNOWN);
            address_end = at;
        }
    }
    return skip_ignored(at, line);
}

/* Without -D, the log shares standard error with QEMU's messages. */
static bool is_remark(const uint8_t *at, struct text_line *line)
{
    (void)line;
    return begins_with_any(at, "qemu:|qemu-|QEMU:|Timer with ");
}

const struct text_format format_execlog = {
    .claims = claims, .read = read_line, .is_remark = is_remark};

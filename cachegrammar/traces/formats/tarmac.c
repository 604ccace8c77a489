/* Arm's Tarmac. A line is a time, perhaps a processor, and an event. Fast Models, gem5 and the RTL
 * of Cortex-M and Cortex-R write the first two of these; Cycle Models and other RTL write the rest:
 *
 *     7 clk cpu0 IT (7) 00008010 e5912000 A svc_s : LDR r2,[r1]
 *     7 clk cpu0 MR4 00020004:000000020004_NS 0000002a
 *     90 ns ES (00008010:e5912000) A svc_s: LDR r2,[r1]
 *           LD 00020000 ........ ........ 0000002a ........ S:0000020000 NM ISH */
#include "base/index.h"
#include "front/mappings.h"
#include "traces/formats/scan.h"

enum {
    CHART_BYTES = 16 /* that an LD or ST line shows, the highest first */
};

static inline bool is_upper(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z';
}

static inline bool is_lower(uint8_t byte)
{
    return byte >= 'a' && byte <= 'z';
}

static inline const uint8_t *skip_word(const uint8_t *at)
{
    while (*at > ' ')
        at++;
    return at;
}

static inline bool is_one_of(const uint8_t *word, const char *choices)
{
    const uint8_t *end = skip_word(word);
    return find_choice((const char *)word, (size_t)(end - word) - (end > word && end[-1] == ':'),
                       choices) >= 0;
}

/* Null if the line has no time. Its unit may follow without a blank. */
static const uint8_t *after_time(const uint8_t *at)
{
    if (!is_decimal(*at))
        return NULL;
    while (is_decimal(*at) || *at == '.')
        at++;
    at = skip_blanks(at);
    return is_lower(*at) && !after_text(at, "cpu") ? skip_blanks(skip_word(at)) : at;
}

/* Unlike an event, a processor's name has small letters. */
static const uint8_t *after_processor(const uint8_t *start, struct text_line *line)
{
    uint64_t key = 0;
    bool is_name = false;
    const uint8_t *at = start;
    for (; *at > ' '; at++) {
        is_name |= is_lower(*at);
        key = index_mix(key, *at);
    }
    line->has_thread = is_name;
    line->thread = key;
    return is_name ? skip_blanks(at) : start;
}

static inline const uint8_t *after_hex(const uint8_t *at, uint64_t *number, struct text_line *line)
{
    if (!at)
        return NULL;
    at = skip_blanks(at);
    const uint8_t *end = scan_hex(at, number, line);
    return end > at ? end : NULL;
}

static const uint8_t *after_physical(const uint8_t *at, uint64_t address, struct text_line *line)
{
    at = after_hex(at, &line->physical, line);
    line->has_physical = at && (line->physical ^ address) % MAPPING_PAGE_BYTES == 0;
    return at;
}

/* VIRTUAL or VIRTUAL:PHYSICAL, with any suffix of the second. */
static const uint8_t *after_address(const uint8_t *at, uint64_t *address, struct text_line *line)
{
    at = after_hex(at, address, line);
    if (at && *at == ':')
        return (at = after_physical(at + 1, *address, line)) ? skip_word(at) : NULL;
    return at && *at <= ' ' ? at : NULL;
}

/* Some write a short Thumb instruction with eight digits, and some a long one as two words. */
static uint64_t instruction_bytes(uint64_t opcode, ptrdiff_t digits, const uint8_t *state)
{
    enum {
        FIRST_OF_LONG_THUMB = 0xe800
    };
    const bool is_thumb = digits <= 4 || (*state == 'T' && (state[1] <= ' ' || state[1] == '1'));
    return is_thumb && opcode < FIRST_OF_LONG_THUMB ? 2 : 4;
}

static const uint8_t *after_opcode(const uint8_t *start, uint64_t address, struct text_line *line)
{
    uint64_t opcode = 0;
    const uint8_t *at = after_hex(start, &opcode, line);
    if (!at || (*at > ' ' && *at != ')'))
        return NULL;
    add_record(line, STEP_FETCH, address,
               instruction_bytes(opcode, at - skip_blanks(start), skip_blanks(at + (*at == ')'))));
    return at;
}

/* (INDEX) ADDRESS OPCODE, where the brackets may be absent or begin with the address too; or
 * (ADDRESS) OPCODE, which the one letter of the instruction set follows. */
static const uint8_t *after_it(const uint8_t *at, struct text_line *line)
{
    uint64_t bracketed = 0, address = 0;
    const uint8_t *inside = after_hex(after_word(at, "("), &bracketed, line);
    if (inside && *inside == ':')
        inside = after_hex(inside + 1, &address, line);
    at = inside ? after_text(inside, ")") : at;
    const uint8_t *next = after_address(at, &address, line);
    if (!next)
        return NULL;
    next = skip_blanks(next);
    return inside && is_upper(*next) && skip_word(next) - next < 4
               ? after_opcode(at, bracketed, line)
               : after_opcode(next, address, line);
}

/* (ADDRESS:OPCODE). Dashes for the opcode say that the fetch failed. */
static const uint8_t *after_es(const uint8_t *at, struct text_line *line)
{
    uint64_t address = 0;
    if (after_word(at, "EXC") || after_word(at, "Reset"))
        return at;
    at = after_text(after_hex(after_word(at, "("), &address, line), ":");
    return !at || *at == '-' ? at : after_opcode(at, address, line);
}

/* The kind and size of MR4, MW8X, MU4_ADD, MNW4___D or R08. Null for another event. */
static const uint8_t *after_access_type(const uint8_t *at, struct text_record *record,
                                        struct text_line *line)
{
    if (*at == 'M')
        at += is_decimal(at[2]) || !is_upper(at[1]) ? 1 : 2;
    record->kind = *at == 'R' ? STEP_READ : *at == 'W' ? STEP_WRITE : STEP_MODIFY;
    return (*at == 'R' || *at == 'W' || *at == 'U') && is_decimal(at[1])
               ? skip_word(scan_decimal(at + 1, &record->bytes, line))
               : NULL;
}

/* RTL ends the type with the bus: I repeats what the instruction lines say, and A is that of the
 * peripherals. A transfer to a coprocessor and an aborted access reach no cache. */
static const uint8_t *after_access(const uint8_t *at, struct text_record record,
                                   struct text_line *line)
{
    const uint8_t bus = record.kind == STEP_MODIFY ? 0 : at[-1];
    at = skip_blanks(at);
    at = *at == 'X' ? skip_blanks(at + 1) : at;
    line->has_pc = *at == '(';
    if (line->has_pc && (at = after_hex(at + 1, &line->pc, line)))
        at = skip_word(at);
    if (after_word(at, "TRANSFER"))
        return at;
    at = after_address(at, &record.address, line);
    if (at && bus == 'A')
        line->device_count++;
    else if (at && bus != 'I' && !after_word(at, "(ABORTED)"))
        add_record(line, record.kind, record.address, known_size(record.bytes));
    return at;
}

/* Dots stand for the bytes that were not accessed. Each run of the others is one access. */
static const uint8_t *after_chart(const uint8_t *at, unsigned kind, struct text_line *line)
{
    uint64_t address = 0;
    uint32_t used = 0;
    at = after_hex(at, &address, line);
    for (int byte = 0; at && byte < CHART_BYTES; byte++, at += 2) {
        at = skip_blanks(at);
        const bool is_marked = (*at == '.' || *at == '#') && at[1] == *at;
        if (!is_marked && (classes[at[0]] - 1U >= LAST_HEX || classes[at[1]] - 1U >= LAST_HEX))
            return NULL;
        used = used << 1 | (*at != '.');
    }
    if (!at)
        return NULL;
    while (used) {
        const int first = __builtin_ctz(used), bytes = __builtin_ctz(~(used >> first));
        add_record(line, kind, address + (unsigned)first, (unsigned)bytes);
        used &= ~0U << (first + bytes);
    }
    const uint8_t *physical = skip_blanks(at);
    physical += after_text(physical, "NS:") ? 3 : after_text(physical, "S:") ? 2 : 0;
    after_physical(physical, address, line);
    line->chart_kind = kind;
    return at;
}

/* Some producers leave LD or ST out of an instruction's further lines. */
static bool continues_chart(const uint8_t *at)
{
    const uint8_t *end = skip_hex(at), *data = skip_blanks(end);
    return end - at >= 8 && data > end && skip_word(data) - data >= 8 &&
           (*data == '.' || *data == '#' || skip_hex(data) - data >= 2);
}

static bool has_no_access(const uint8_t *event)
{
    return (*event == 'R' && event[1] == ' ') ||
           is_one_of(event, "BR|E|EXC|R|P|FD|FI|FR|CADI|CACHE|TLB|TTW|TTU|SIGNAL|Tarmac|"
                            "INFO_EXCEPTION_REASON");
}

static bool is_instruction(const uint8_t *event)
{
    return event[0] == 'I' && (event[1] == 'T' || event[1] == 'S' || event[1] == 'F') &&
           (event[2] <= ' ' || event[2] == '(');
}

static const uint8_t *read_line(const uint8_t *start, struct text_line *line)
{
    const uint8_t *at = NULL, *event = start;
    const unsigned chart_kind = line->chart_kind;
    struct text_record access = {0};
    line->chart_kind = STEP_FETCH;
    const bool is_continued = chart_kind != STEP_FETCH && continues_chart(start);
    const uint8_t *timed = is_continued ? NULL : after_time(start);
    if (timed)
        event = after_processor(timed, line);
    if (is_continued)
        at = after_chart(start, chart_kind, line);
    else if (is_instruction(event))
        at = after_it(event + 2, line);
    else if ((at = after_text(event, "ES ")))
        at = after_es(at, line);
    else if (after_text(event, "LD ") || after_text(event, "ST "))
        at = after_chart(event + 2, *event == 'L' ? STEP_READ : STEP_WRITE, line);
    else if ((at = after_access_type(event, &access, line)))
        at = after_access(at, access, line);
    else if (has_no_access(event))
        at = event;
    else if (timed && is_upper(*event) && is_upper(event[1])) {
        line->notice = "events of an unknown kind are passed over; instructions are read from IT, "
                       "IS, IF and ES, and accesses from MR, MW, MU, LD and ST";
        at = event;
    } else
        return refuse(line, start,
                      "a record of Tarmac is a time and an event, such as IT, ES, MR4 or LD (a "
                      "trace file of its own keeps the model's other output out of it)");
    return at ? skip_ignored(at, line)
              : refuse(line, start, "the event's address, opcode or bytes are missing or damaged");
}

static bool claims(const uint8_t *at, struct text_line *line)
{
    const uint8_t *event = after_time(at);
    if (!event)
        return after_text(at, "Tarmac Text") != NULL;
    while (is_decimal(*at) || *at == '.')
        at++;
    const bool has_unit = is_one_of(skip_blanks(at), "clk|cyc|tic|cs|s|ms|us|ns|ps|fs");
    event = after_processor(event, line);
    return has_unit && is_upper(*event) &&
           (is_instruction(event) || is_one_of(event, "ES|LD|ST") || has_no_access(event) ||
            after_access_type(event, &(struct text_record){0}, line));
}

const struct text_format format_tarmac = {.claims = claims, .read = read_line};

/* Spike's log. --log-commits gives the second of these lines, and -l the first:
 *
 *     core   0: 0x0000100c (0x0182b283) ld      t0, 24(t0)
 *     core   0: 3 0x0000100c (0x0182b283) x5  0x80000000 mem 0x00001018
 *
 * A store has its value after the address. Old releases have no "core 0:" before the second. */
#include "traces/formats/scan.h"

struct instruction {
    uint64_t pc, bits;
    bool is_commit, is_64_bit;
};

ALWAYS_INLINE const uint8_t *after_core(const uint8_t *at, struct text_line *line)
{
    return after_text(after_decimal(after_text(at, "core"), &line->thread, line), ":");
}

ALWAYS_INLINE const uint8_t *after_instruction(const uint8_t *at, struct instruction *instruction,
                                               struct text_line *line)
{
    at = skip_blanks(at);
    instruction->is_commit = is_decimal(at[0]) && classes[at[1]] == BLANK;
    const uint8_t *pc = skip_blanks(at + instruction->is_commit);
    at = after_0x(pc, &instruction->pc, line);
    instruction->is_64_bit = at && at - pc > (ptrdiff_t)sizeof "0x00000000";
    return after_text(after_0x(after_word(at, "("), &instruction->bits, line), ")");
}

/* Of the interactive mode. A record may follow on the same line. */
static const uint8_t *skip_prompt(const uint8_t *at)
{
    const uint8_t *rest = after_text(at, "(spike)");
    return rest ? skip_blanks(rest) : at;
}

static bool claims(const uint8_t *at, struct text_line *line)
{
    struct instruction instruction;
    at = skip_prompt(at);
    return after_core(at, line) ||
           (after_instruction(at, &instruction, line) && instruction.is_commit);
}

/* The log does not give it, so it comes from the encoding. */
static uint64_t load_bytes(const struct instruction *instruction)
{
    enum {
        LOAD = 0x03,
        LOAD_FLOAT = 0x07,
        ATOMIC = 0x2f
    };
    static const uint8_t of_float_or_vector[] = {1, 2, 4, 8, 16, 2, 4, 8};
    const uint64_t bits = instruction->bits, opcode = bits & 0x7f;
    if ((bits & 3) != 3) {
        const uint64_t function = bits >> 13 & 7;
        if (function == 4)
            return bits & 0x400 ? 2 : 1;
        return function == 1 || (function == 3 && instruction->is_64_bit) ? 8 : 4;
    }
    if (opcode == LOAD_FLOAT)
        return of_float_or_vector[bits >> 12 & 7];
    return opcode == LOAD || opcode == ATOMIC ? 1U << (bits >> 12 & 3) : SIZE_UNKNOWN;
}

static const uint8_t *read_accesses(const uint8_t *at, const struct instruction *instruction,
                                    struct text_line *line)
{
    while (!ends_field(at = skip_blanks(at))) {
        const uint8_t *field = after_text(at, "mem");
        if (!field || classes[*field] != BLANK) {
            at = skip_hex(at + 1 + (at[0] == '0' && at[1] == 'x'));
            if (at[-1] < ' ')
                return at - 1;
            continue;
        }
        uint64_t address = 0;
        at = after_0x(field, &address, line);
        if (!at || !ends_field(at))
            return refuse(line, field, "the address is not hexadecimal");
        const uint8_t *value = after_word(at, "0x");
        at = value ? skip_hex(value) : at;
        /* Release 1.1.0 writes a byte below 16 with one digit. */
        add_record(line, value ? STEP_WRITE : STEP_READ, address,
                   value ? (uint64_t)(at - value + 1) / 2 : load_bytes(instruction));
    }
    return at;
}

/* `rest` is null, or follows "core N:". Such a line tells of a trap, a symbol or a repeat. */
static const uint8_t *read_other(const uint8_t *start, const uint8_t *rest, struct text_line *line)
{
    if (skip_prompt(start) != start && after_core(skip_prompt(start), line))
        return format_spike.read(skip_prompt(start), line);
    if (after_word(rest, "Executed") && line->awaits_commit)
        line->notice = "an instruction that repeats itself is counted once, as Spike's -l gives it "
                       "once; --log-commits gives each time";
    if (rest && !is_decimal(*skip_blanks(rest)))
        return skip_ignored(start, line);
    return refuse(line, start,
                  "a record of Spike is core N: MODE 0xPC (0xOPCODE) (its --log=FILE keeps a "
                  "program's own output out of the trace)");
}

static const uint8_t *read_line(const uint8_t *start, struct text_line *line)
{
    struct instruction instruction = {0};
    const uint8_t *rest = after_core(start, line);
    const uint8_t *at = after_instruction(rest ? rest : start, &instruction, line);
    line->has_thread = rest != NULL;
    if (!at)
        return read_other(start, rest, line);
    if (!instruction.is_commit || !line->awaits_commit || line->pc != instruction.pc)
        add_record(line, STEP_FETCH, instruction.pc, (instruction.bits & 3) == 3 ? 4 : 2);
    line->awaits_commit = !instruction.is_commit;
    line->pc = instruction.pc;
    return skip_ignored(instruction.is_commit ? read_accesses(at, &instruction, line) : at, line);
}

/* The log shares standard error with Spike's messages, its caches' and the histogram of -g. */
static bool is_remark(const uint8_t *at, struct text_line *line)
{
    const uint8_t *count = skip_hex(at), *end = after_decimal(count, &(uint64_t){0}, line);
    line->has_histogram |= after_text(at, "PC Histogram size:") != NULL;
    return (line->has_histogram && (*at == 'P' || (end && ends_line(*end)))) ||
           after_word(after_decimal(after_text(at, "to the "), &(uint64_t){0}, line), "KiB page") ||
           (skip_prompt(at) != at && !after_text(skip_prompt(at), "core")) ||
           begins_with_any(at, "warning:|Warning: the memory|*** FAILED ***|I$ |D$ |L2$ |"
                               "Access exception occurred|Memory address 0x");
}

const struct text_format format_spike = {
    .claims = claims, .read = read_line, .is_remark = is_remark};

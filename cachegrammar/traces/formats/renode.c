/* Renode's execution trace as text: PC, PCAndOpcode or Disassembly, and with TrackMemoryAccesses.
 *
 *     0x5A4: 0x480A
 *     MemoryRead with address 0x5D0, value 0x20001000 */
#include "traces/formats/scan.h"

static const uint8_t *after_instruction(const uint8_t *at, struct text_record *fetch,
                                        struct text_line *line)
{
    *fetch = (struct text_record){0, SIZE_UNKNOWN, STEP_FETCH};
    at = after_0x(at, &fetch->address, line);
    if (!at || *at != ':')
        return at && ends_field(skip_blanks(at)) ? at : NULL;
    const uint8_t *opcode = skip_blanks(at + 1);
    opcode += opcode[0] == '0' && opcode[1] == 'x' ? 2 : 0;
    at = skip_hex(opcode);
    fetch->bytes = (uint64_t)(at - opcode) / 2;
    line->is_certain = true;
    return at > opcode && (at - opcode) % 2 == 0 && ends_field(at) ? at : NULL;
}

static bool claims(const uint8_t *at, struct text_line *line)
{
    line->is_certain = false;
    return after_instruction(at, &(struct text_record){0}, line) != NULL;
}

static const uint8_t *read_access(const uint8_t *start, struct text_line *line)
{
    const uint8_t *device = after_text(start, "IO"), *kind = device ? device : start;
    const uint8_t *read = after_text(kind, "Read");
    uint64_t address = 0;
    const uint8_t *at =
        after_0x(after_word(after_word(read ? read : after_text(kind, "Write"), "with"), "address"),
                 &address, line);
    if (!at || (*at != ',' && !ends_field(at)))
        return refuse(line, start, "an access is MemoryRead or MemoryWrite, 'with address 0x...'");
    line->is_certain = true;
    if (device)
        line->device_count++;
    else
        add_record(line, read ? STEP_READ : STEP_WRITE, address, SIZE_UNKNOWN);
    return skip_ignored(at, line);
}

static const uint8_t *read_line(const uint8_t *start, struct text_line *line)
{
    struct text_record fetch;
    const uint8_t *at = after_instruction(start, &fetch, line);
    if (at) {
        add_record(line, STEP_FETCH, fetch.address, fetch.bytes);
        return skip_ignored(at, line);
    }
    if ((at = after_text(start, "Memory")))
        return read_access(at, line);
    if (after_text(start, "AMO ") || after_text(start, "Vector ") || after_text(start, "Pre:") ||
        after_text(start, "Post:"))
        return skip_ignored(start, line);
    return refuse(line, start, "a record of Renode is 0xPC, 0xPC: OPCODE, or an access");
}

static const char *doubt(const struct text_line *line)
{
    return line->is_certain ? NULL
                            : "bare addresses are read as instructions, as Renode writes them; if "
                              "they are reads of data, give --columns=address";
}

static bool is_remark(const uint8_t *at, struct text_line *line)
{
    if (!after_text(at, "Couldn't disassemble opcode"))
        return false;
    line->notice = "Renode could not disassemble some code, and left the rest of each such block "
                   "out of the trace";
    return true;
}

const struct text_format format_renode = {
    .claims = claims, .read = read_line, .doubt = doubt, .is_remark = is_remark};

/* din, extended din and Lackey: a label of one character, and an address. */
#include "front/mappings.h"
#include "traces/formats/scan.h"

enum dialect {
    DIN,
    XDIN,
    LACKEY,
    PROSE
};

/* Each label's kind plus one. */
#define EITHER_CASE(letter, kind) [letter] = (kind) + 1, [(letter) - 'a' + 'A'] = (kind) + 1

static const uint8_t labels[][256] = {
    [DIN] = {['0'] = STEP_READ + 1,
             ['1'] = STEP_WRITE + 1,
             ['2'] = STEP_FETCH + 1,
             ['3'] = STEP_READ + 1,
             ['4'] = LINE_COPY_BACK + 1,
             ['5'] = LINE_INVALIDATE + 1},
    [XDIN] = {EITHER_CASE('r', STEP_READ), EITHER_CASE('w', STEP_WRITE),
              EITHER_CASE('i', STEP_FETCH), EITHER_CASE('m', STEP_READ),
              EITHER_CASE('c', LINE_COPY_BACK), EITHER_CASE('v', LINE_INVALIDATE)},
    [LACKEY] = {EITHER_CASE('i', STEP_FETCH), EITHER_CASE('l', STEP_READ),
                EITHER_CASE('s', STEP_WRITE), EITHER_CASE('m', STEP_MODIFY)},
};

static const char *const wrong_label[] = {
    [DIN] = "a din record is a label from 0 to 5 and an address",
    [XDIN] = "an extended din record is one of r w i m c v, an address and a size",
    [LACKEY] = ("a Lackey record is one of I L S M, then ADDRESS,SIZE (Valgrind's --log-file "
                "keeps a program's own output out of the trace)"),
};

static const uint8_t *read_physical(const uint8_t *at, uint64_t address, struct text_line *line)
{
    const uint8_t *end = scan_hex(at, &line->physical, line);
    if (end == at)
        return refuse(line, at, "a physical address must follow the colon");
    if ((ends_field(end) || *end == ',') && (line->physical ^ address) % MAPPING_PAGE_BYTES)
        return refuse(line, at, "the two addresses differ within a page of 4 KiB");
    return end;
}

ALWAYS_INLINE const uint8_t *read_address(const uint8_t *at, uint64_t *address,
                                          struct text_line *line, bool comma)
{
    const uint8_t *end = scan_hex(at, address, line);
    line->has_physical = *end == ':' && end != at;
    if (line->has_physical)
        end = read_physical(end + 1, *address, line);
    if (end == at || !((comma && *end == ',') || ends_field(end)))
        return refuse_field(line, at, "the address is missing", "the address is not hexadecimal");
    return skip_blanks(end);
}

static inline const uint8_t *read_hex_size(const uint8_t *at, uint64_t *bytes,
                                           struct text_line *line)
{
    const uint8_t *end = scan_hex(at, bytes, line);
    if (end == at || !ends_field(end))
        return refuse_field(line, at, "the size is missing", "the size is not hexadecimal");
    return end;
}

static inline const uint8_t *read_lackey_size(const uint8_t *at, uint64_t *bytes,
                                              struct text_line *line)
{
    if (*at != ',')
        return refuse(line, at, "a comma and a size must follow the address");
    const uint8_t *first = at = skip_blanks(at + 1);
    for (*bytes = 0; is_decimal(*at); at++)
        if (*bytes <= UINT16_MAX)
            *bytes = *bytes * 10 + (*at - (unsigned)'0');
    if (at == first || !ends_field(at))
        return refuse_field(line, first, "the size is missing", "the size is not decimal");
    at = skip_blanks(at);
    return ends_field(at) ? at : refuse(line, at, "only a comment may follow a Lackey record");
}

/* Valgrind's are "==123==", "--123--" and "**123**", with or without a time stamp. The others are
 * those of --trace-superblocks. */
static bool is_lackeys_remark(const uint8_t *at, struct text_line *line)
{
    (void)line;
    return ((*at == '=' || *at == '-' || *at == '*') && at[1] == *at && is_decimal(at[2])) ||
           ((at[0] | 0x20) == 's' && (at[1] | 0x20) == 'b' && classes[at[2]] == BLANK &&
            is_decimal(*skip_blanks(at + 2)));
}

ALWAYS_INLINE const uint8_t *read_line(enum dialect dialect, const uint8_t *at,
                                       struct text_line *line)
{
    const unsigned label = labels[dialect][*at];
    if (!label || classes[at[1]] != BLANK) {
        const uint8_t *end = skip_ignored(at, line);
        return dialect == LACKEY && is_lackeys_remark(at, line)
                   ? end
                   : refuse(line, at, wrong_label[dialect]);
    }
    uint64_t address = 0, bytes = 0;
    at = read_address(skip_blanks(at + 2), &address, line, dialect == LACKEY);
    if (line->fault)
        return at;
    if (dialect != DIN)
        at = (dialect == XDIN ? read_hex_size : read_lackey_size)(at, &bytes, line);
    add_record(line, label - 1, address, dialect == DIN ? SIZE_UNKNOWN : known_size(bytes));
    return skip_ignored(at, line);
}

/* A short label and then something with a digit in it, or a label and hexadecimal letters alone. */
static enum dialect guess(const uint8_t *label)
{
    const uint8_t *label_end = skip_field(label);
    const uint8_t *address = skip_blanks(label_end + (*label_end == ','));
    const uint8_t *address_end = skip_field(address);
    bool has_digit = false, all_hex = true;
    for (const uint8_t *at = address; at < address_end; at++) {
        has_digit |= is_decimal(*at);
        all_hex &= classes[*at] - 1U < LAST_HEX || (*at == ':' && at + 1 < address_end);
    }
    bool known = label_end - label == 1 &&
                 (labels[DIN][*label] || labels[XDIN][*label] || labels[LACKEY][*label]);
    bool number = address < address_end && is_decimal(*address);
    if (known ? !has_digit && !all_hex : label_end - label > 2 || !number)
        return PROSE;
    if (is_decimal(*label))
        return DIN;
    bool comma = *label_end != ',' && *skip_blanks(address_end) == ',';
    return labels[LACKEY][*label] && (comma || !labels[XDIN][*label]) ? LACKEY : XDIN;
}

enum {
    LIKE_AN_ADDRESS = 0x100,
    LIKE_A_COUNT = 0xffff
};

/* Text after the last field is ignored, and so hides that the fields are others. */
static void inspect(const uint8_t *at, struct text_line *line)
{
    struct text_sample *sample = &line->sample;
    const uint8_t *second = skip_blanks(at + 1), *second_end = skip_field(second);
    const uint8_t *third = skip_blanks(second_end), *third_end = skip_field(third);
    uint64_t number = 0;
    const char *fault = line->fault;
    const bool is_number = third < third_end && scan_hex(third, &number, line) == third_end;
    line->fault = fault;
    if (!sample->records) {
        sample->first_label = *at;
        sample->is_dated =
            is_decimal(*at) && third < third_end &&
            find_choice((const char *)second, (size_t)(second_end - second), "feb|dec") >= 0;
    }
    sample->rising += sample->first_label <= '1' && *at == sample->first_label + sample->records;
    sample->with_number += is_number || third_end - third == 1;
    sample->larger += is_number && number >= LIKE_AN_ADDRESS && number > line->at->address &&
                      line->at->address <= LIKE_A_COUNT && line->at->kind <= STEP_MODIFY;
    columns_inspect_digits(at, line);
}

static const char *doubt(const struct text_line *line)
{
    enum {
        RISING_BY_CHANCE = 4
    };
    const struct text_sample *sample = &line->sample;
    if (sample->is_dated)
        return "the first record looks like a date, but its month is read as an address; to leave "
               "it out, put # before it or give --skip=1";
    if (sample->rising == sample->records && sample->records > 1 &&
        (sample->with_number == sample->records || sample->records > RISING_BY_CHANCE))
        return "the first field is read as din's label, but looks like a line number; if it is, "
               "name the fields, as in --columns=-,op,address";
    if (4 * sample->larger > 3 * sample->records)
        return "the second field is read as the address, but looks like a count before it; if it "
               "is, give --columns=op,-,address or --columns=op,-,decimal-address";
    return columns_doubt_digits(line);
}

#define DIALECT(name, dialect, ...)                                                                \
    static bool claims_##name(const uint8_t *at, struct text_line *line)                           \
    {                                                                                              \
        (void)line;                                                                                \
        return guess(at) == (dialect);                                                             \
    }                                                                                              \
    static const uint8_t *read_##name(const uint8_t *at, struct text_line *line)                   \
    {                                                                                              \
        return read_line((dialect), at, line);                                                     \
    }                                                                                              \
    const struct text_format format_##name = {claims_##name, read_##name, __VA_ARGS__}

DIALECT(din, DIN, inspect, doubt, NULL);
DIALECT(xdin, XDIN, inspect, doubt, NULL);
DIALECT(lackey, LACKEY, NULL, NULL, is_lackeys_remark);

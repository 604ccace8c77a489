/* Fields that --columns names, and the few orders of them that can be told without it. */
#include "base/index.h"
#include "base/numbers.h"
#include "traces/formats/scan.h"
#include "traces/formats/separators.h"

enum {
    NO_OP = -1
};

bool columns_parse(const char *text, struct columns *columns, struct message *why)
{
    unsigned named = 0;
    *columns = (struct columns){0};
    do {
        text = skip_spaces(text);
        const int column = pick_choice(text, length_before(text, ", "), COLUMN_NAMES, why);
        if (column < 0)
            return false;
        const unsigned bit = 1U << (column == COLUMN_DECIMAL_ADDRESS ? COLUMN_ADDRESS : column);
        if (column != COLUMN_PASSED && named & bit)
            return SAY(why, choice_text(COLUMN_NAMES, column).text, " is named twice");
        if (columns->count == COLUMNS_MAX)
            return SAY(why, "there can be at most ", number_text(COLUMNS_MAX).text, " columns");
        named |= bit;
        columns->at[columns->count++] = (uint8_t)column;
        text = skip_spaces(text + length_before(text, ", "));
    } while (*text && (*text != ',' || *++text));
    return named & 1U << COLUMN_ADDRESS || SAY(why, "one column must be the address");
}

static inline bool ends_value(const uint8_t *at)
{
    return is_separator(*at) || ends_field(at) || *at == '"';
}

static inline uint8_t usual_separator(const struct columns *columns)
{
    return columns->separator ? columns->separator : ' ';
}

/* A word is known by its first eight letters. */
static int op_of_word(const uint8_t *at, size_t length)
{
    static const struct {
        char text[sizeof(uint64_t) + 1];
        enum step_kind kind;
    } words[] = {{"read", STEP_READ},   {"write", STEP_WRITE},    {"fetch", STEP_FETCH},
                 {"load", STEP_READ},   {"store", STEP_WRITE},    {"ifetch", STEP_FETCH},
                 {"rd", STEP_READ},     {"wr", STEP_WRITE},       {"if", STEP_FETCH},
                 {"ld", STEP_READ},     {"st", STEP_WRITE},       {"inst", STEP_FETCH},
                 {"instr", STEP_FETCH}, {"instruct", STEP_FETCH}, {"modify", STEP_MODIFY},
                 {"rmw", STEP_MODIFY}};
    const uint64_t within = length < sizeof within ? (UINT64_C(1) << 8 * length) - 1 : UINT64_MAX;
    const uint64_t lower_case = (eight_bytes(at) | EACH_BYTE(0x20)) & within;
    for (size_t i = 0; i < LENGTH_OF(words); i++)
        if (eight_bytes((const uint8_t *)words[i].text) == lower_case)
            return (int)words[i].kind;
    return NO_OP;
}

static inline const uint8_t *read_op(const uint8_t *at, struct text_record *record,
                                     struct text_line *line)
{
    /* Each one's kind plus one. Letters are in lower case. */
    static const uint8_t letters[256] = {
        ['r'] = STEP_READ + 1,       ['l'] = STEP_READ + 1,      ['0'] = STEP_READ + 1,
        ['w'] = STEP_WRITE + 1,      ['s'] = STEP_WRITE + 1,     ['1'] = STEP_WRITE + 1,
        ['i'] = STEP_FETCH + 1,      ['2'] = STEP_FETCH + 1,     ['m'] = STEP_MODIFY + 1,
        ['3'] = STEP_READ + 1,       ['c'] = LINE_COPY_BACK + 1, ['4'] = LINE_COPY_BACK + 1,
        ['v'] = LINE_INVALIDATE + 1, ['5'] = LINE_INVALIDATE + 1};
    const uint8_t *end = at + (letters[*at | 0x20] && *at > ' ');
    while (*end != usual_separator(&line->columns) && !ends_value(end))
        end++;
    const int kind =
        end - at == 1 && *at > ' ' ? letters[*at | 0x20] - 1 : op_of_word(at, (size_t)(end - at));
    if (kind == NO_OP || (line->columns.is_guessed && (is_decimal(*at) || kind > STEP_MODIFY)))
        return refuse(line, at, "the operation is none of r, w, i, l, s, m, read, write and fetch");
    record->kind = (unsigned)kind;
    return end;
}

/* A line with as many separators as the first record has no other kind of them. */
static bool is_like_the_first(const struct text_line *line)
{
    const struct columns *columns = &line->columns;
    return separators_count(line->input->at, columns->separator) == columns->separator_count;
}

static bool is_group_of_thousands(const uint8_t *at)
{
    return *at == ',' && skip_hex(at + 1) == at + 4;
}

/* Whether the digits that end at `end`, and those after it, are one number. */
static bool goes_on(const uint8_t *at, const uint8_t *end, const struct text_line *line)
{
    const uint8_t separator = line->columns.separator;
    if (!separator)
        return end - at <= 3 && is_group_of_thousands(end) && is_group_of_thousands(end + 4);
    if (*end == ' ')
        return end - at <= 3 && skip_hex(end + 1) == end + 4 && is_like_the_first(line);
    return (*end == ',' || *end == ';') && is_like_the_first(line);
}

static const char parted_number[] =
    "a number has a thousands separator, a fraction or an exponent; write it with digits alone";

/* A column with an empty cell often comes out as 4.0. But 4.000 may be four thousand. */
static const uint8_t *after_fraction(const uint8_t *at, struct text_line *line, const char *wrong)
{
    const uint8_t *end = after_text(at, ".0");
    if (end && ends_value(end))
        return end;
    return refuse(line, at, *at == '.' || *at == '\'' || *at > '~' ? parted_number : wrong);
}

ALWAYS_INLINE const uint8_t *read_number(const uint8_t *at, uint64_t *number, bool is_hex,
                                         struct text_line *line, const char *wrong)
{
    is_hex = is_hex || begins_with_0x(at);
    const uint8_t *end = is_hex ? scan_hex(at, number, line) : scan_decimal(at, number, line);
    if (LIKELY(end > at &&
               (*end == '\n' || *end == usual_separator(&line->columns) || *end == ':')))
        return end;
    if (end == at)
        return refuse(line, at, ends_value(at) ? "a field is empty" : wrong);
    if (!ends_value(end))
        return is_hex ? refuse(line, at, wrong) : after_fraction(end, line, wrong);
    return is_decimal(end[1]) && !begins_with_0x(at) && goes_on(at, end, line)
               ? refuse(line, at, parted_number)
               : end;
}

ALWAYS_INLINE const uint8_t *read_writeback(const uint8_t *at, struct text_record *writeback,
                                            struct text_line *line)
{
    if (ends_value(at))
        return at;
    writeback->kind = STEP_WRITE;
    return read_number(at, &writeback->address, false, line,
                       "the address that is written back is not decimal");
}

static inline const uint8_t *pass_field(const uint8_t *at, uint8_t separator, bool is_quoted)
{
    while (*at > ',' && *at != separator) /* no blank, quote or comma */
        at++;
    for (; !ends_line(*at) && (*at >= ' ' || classes[*at] == BLANK); at++)
        if (is_quoted   ? *at == '"' && *++at != '"'
            : separator ? *at == separator
                        : classes[*at] == BLANK || *at == ',')
            return at - is_quoted;
    return at;
}

ALWAYS_INLINE const uint8_t *read_field(const uint8_t *at, enum column column, bool is_quoted,
                                        struct text_record *record, struct text_line *line)
{
    switch (column) {
    case COLUMN_OP:
        return read_op(at, record, line);
    case COLUMN_ADDRESS:
        return read_number(at, &record->address, true, line, "the address is not hexadecimal");
    case COLUMN_DECIMAL_ADDRESS:
        return read_number(at, &record->address, false, line, "the address is not decimal");
    case COLUMN_SIZE:
        at = read_number(at, &record->bytes, false, line, "the size is not a number");
        record->bytes = known_size(record->bytes);
        return at;
    case COLUMN_PC:
        line->has_pc = true;
        return read_number(at, &line->pc, true, line, "the pc is not hexadecimal");
    case COLUMN_WRITEBACK:
        return read_writeback(at, record + 1, line);
    default:
        return pass_field(at, line->columns.separator, is_quoted);
    }
}

static inline const uint8_t *skip_padding(const uint8_t *at, uint8_t separator)
{
    while (classes[*at] == BLANK && *at != separator)
        at++;
    return at;
}

/* Spreadsheets write an empty row so. */
bool columns_are_empty(const uint8_t *at)
{
    while (is_separator(*at) || *at == '"' || classes[*at] == BLANK)
        at++;
    return ends_line(*at);
}

/* Between tabs, the margin may be empty fields. */
static const uint8_t *first_field(const uint8_t *at, const struct text_line *line)
{
    const uint8_t *start = line->input->at;
    while (start < at && *start != '\t')
        start++;
    return line->columns.at[0] == COLUMN_PASSED || (start < at && is_like_the_first(line)) ? start
                                                                                           : at;
}

/* Whether two tabs in a row have no empty field between them. */
static bool only_aligns(const struct text_line *line)
{
    return !columns_have(&line->columns, COLUMN_PASSED) && !is_like_the_first(line);
}

static inline const uint8_t *close_quote(const uint8_t *at, struct text_line *line)
{
    if (*at == '"' || *(at = skip_blanks(at)) == '"')
        return at + 1;
    return ends_line(*at) ? at
                          : refuse(line, at,
                                   is_decimal(at[0]) || is_decimal(at[1])
                                       ? parted_number
                                       : "there is more than one value within the quotes");
}

static inline const uint8_t *next_field(const uint8_t *at, const struct text_line *line)
{
    if (LIKELY(*at == usual_separator(&line->columns) && at[1] > ' ' && !is_separator(at[1])))
        return at + 1;
    if (*at == '\n')
        return at;
    if (!is_separator(*at))
        at = skip_padding(at, line->columns.separator);
    if (*at == '\t')
        return skip_padding(at + 1, at[1] == '\t' && only_aligns(line) ? 0 : '\t');
    return is_separator(*at) ? skip_padding(at + 1, 0) : at;
}

const uint8_t *columns_read(const uint8_t *at, struct text_line *line)
{
    if (UNLIKELY(*at == ',' || *at == '"') && columns_are_empty(at))
        return skip_ignored(at, line);
    const struct columns *columns = &line->columns;
    /* The second is the write-back, if its kind becomes that. */
    struct text_record records[] = {{0, SIZE_UNKNOWN, STEP_READ}, {.kind = STEP_FETCH}};
    if (columns->separator == '\t')
        at = first_field(at, line);
    for (uint32_t i = 0; i < columns->count && !line->fault; i++) {
        if (ends_line(*at) && columns->at[i] != COLUMN_WRITEBACK &&
            (columns->at[i] != COLUMN_PASSED || columns->is_guessed))
            return refuse(line, at, "a field is missing");
        const bool is_quoted = *at == '"';
        at = read_field(at + is_quoted, columns->at[i], is_quoted, records, line);
        at = next_field(is_quoted ? close_quote(at, line) : at, line);
    }
    if (columns->is_guessed && !ends_field(at))
        return refuse(line, at, "it has more fields than the first record; --columns names them");
    add_record(line, records->kind, records->address, records->bytes);
    if (UNLIKELY(records[1].kind == STEP_WRITE))
        add_record(line, STEP_WRITE, records[1].address, SIZE_UNKNOWN);
    return LIKELY(*at == '\n') ? at : skip_ignored(at, line);
}

static bool has_digit(const uint8_t *at)
{
    while (!ends_line(*at) && !is_decimal(*at))
        at++;
    return !ends_line(*at);
}

/* Returns whether the line is a record with it. */
static bool try_separator(const uint8_t *at, uint8_t separator, struct text_line *line)
{
    line->columns.separator = separator;
    line->columns.separator_count = separators_count(line->input->at, separator);
    clear_line(line);
    columns_read(at, line);
    const bool is_record = !line->fault;
    clear_line(line);
    return is_record;
}

bool columns_begin(const uint8_t *at, struct text_line *line)
{
    uint8_t list[SEPARATORS_MAX] = {0};
    const size_t count = separators_list(line->input->at, &line->columns, list);
    size_t tried = 0;
    while (tried < count && !try_separator(at, list[tried], line))
        tried++;
    if (tried == count)
        try_separator(at, list[0], line);
    if (!has_digit(at))
        line->columns.heading_count = line->columns.separator_count;
    return has_digit(at);
}

/* A third field is a size to extended din and to Lackey, unless it follows l or s without a comma.
 */
static bool claims(const uint8_t *at, struct text_line *line)
{
    static const struct columns orders[] = {
        {{COLUMN_OP, COLUMN_ADDRESS}, 2, .is_guessed = true},
        {{COLUMN_ADDRESS, COLUMN_OP}, 2, .is_guessed = true},
        {{COLUMN_PC, COLUMN_OP, COLUMN_ADDRESS}, 3, .is_guessed = true},
        {{COLUMN_OP, COLUMN_ADDRESS, COLUMN_PASSED}, 3, .is_guessed = true}};
    const uint8_t *first_end = skip_field(at + (*at == ',')),
                  *second_end = skip_field(skip_blanks(first_end));
    const bool suits[] = {*second_end != ',' || second_end == first_end, true, first_end[-1] == ':',
                          first_end - at == 1 && ((*at | 0x20) == 'l' || (*at | 0x20) == 's') &&
                              *skip_blanks(second_end) != ','};
    bool is_known = false, has_colon = false;
    for (const uint8_t *byte = first_end; byte < second_end; byte++)
        has_colon |= *byte == ':';
    for (size_t i = 0; i < LENGTH_OF(orders) && !is_known && !has_colon; i++) {
        line->columns = orders[i];
        line->fault = NULL;
        columns_read(at, line);
        is_known = suits[i] && !line->fault;
    }
    return is_known && has_digit(at);
}

void columns_inspect_digits(const uint8_t *at, struct text_line *line)
{
    enum {
        LONG_ADDRESS = 0x100000
    };
    const uint64_t address = line->at->address;
    bool could_be = address >= LONG_ADDRESS;
    for (uint64_t rest = address; rest; rest >>= 4)
        could_be &= rest % 16 < 10;
    for (; !ends_line(*at); at++)
        could_be &= (*at | 0x20) != 'x';
    line->sample.decimal += could_be;
    line->sample.spread |= UINT64_C(1) << index_hash(index_mix(0, address)) % 64;
    line->sample.records++;
}

const char *columns_doubt_digits(const struct text_line *line)
{
    enum {
        TOO_MANY_FOR_CHANCE = 20
    };
    const struct text_sample *sample = &line->sample;
    return sample->decimal == sample->records &&
                   __builtin_popcountll(sample->spread) >= TOO_MANY_FOR_CHANCE
               ? "the addresses are read as hexadecimal, but the first ones have no letter; if "
                 "they are decimal, name the fields, as in --columns=op,decimal-address, or for "
                 "Ramulator's CPU trace --columns=-,decimal-address,writeback"
               : NULL;
}

static void inspect(const uint8_t *at, struct text_line *line)
{
    const struct columns *columns = &line->columns;
    line->sample.outgrows_heading |=
        columns->heading_count && columns->separator == ',' &&
        separators_count(line->input->at, ',') > columns->heading_count;
    columns_inspect_digits(at, line);
}

static const char *doubt(const struct text_line *line)
{
    if (line->sample.outgrows_heading)
        return "a record has more fields than the heading, so a number or text with a comma may be "
               "read as two; write numbers without commas, and text in double quotes";
    return columns_have(&line->columns, COLUMN_ADDRESS) ? columns_doubt_digits(line) : NULL;
}

const struct text_format format_columns = {claims, columns_read, inspect, doubt, NULL};

/* The pieces of a line of text. A scanner returns what follows its piece. */
#ifndef CACHEGRAMMAR_TRACES_FORMATS_SCAN_H
#define CACHEGRAMMAR_TRACES_FORMATS_SCAN_H

#include "traces/formats/format.h"
#include "traces/input.h"

/* What a byte is. A hexadecimal digit is its value plus one, so that the table's zeros are OTHER.
 */
enum {
    OTHER,
    LAST_DECIMAL = 10,
    LAST_HEX = 16,
    BLANK,
    LINE_END,
    COMMENT
};

static const uint8_t classes[256] = {
    ['0'] = 1,         ['1'] = 2,         ['2'] = 3,       ['3'] = 4,       ['4'] = 5,
    ['5'] = 6,         ['6'] = 7,         ['7'] = 8,       ['8'] = 9,       ['9'] = 10,
    ['a'] = 11,        ['b'] = 12,        ['c'] = 13,      ['d'] = 14,      ['e'] = 15,
    ['f'] = 16,        ['A'] = 11,        ['B'] = 12,      ['C'] = 13,      ['D'] = 14,
    ['E'] = 15,        ['F'] = 16,        [' '] = BLANK,   ['\t'] = BLANK,  ['\f'] = BLANK,
    ['\n'] = LINE_END, ['\r'] = LINE_END, ['#'] = COMMENT, [';'] = COMMENT,
};

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

static inline uint64_t eight_bytes(const uint8_t *at)
{
    uint64_t word;
    __builtin_memcpy(&word, at, sizeof word);
    return word;
}

/* For wide margins. */
static inline const uint8_t *skip_spaces_quickly(const uint8_t *at)
{
    while (eight_bytes(at) == EACH_BYTE(' '))
        at += sizeof(uint64_t);
    return at + __builtin_ctzll(eight_bytes(at) ^ EACH_BYTE(' ')) / 8;
}

/* To the first byte below a space. */
static inline const uint8_t *skip_printable(const uint8_t *at)
{
    for (;; at += sizeof(uint64_t)) {
        const uint64_t word = eight_bytes(at),
                       low = (word - EACH_BYTE(' ')) & ~word & EACH_BYTE(0x80);
        if (low)
            return at + __builtin_ctzll(low) / 8;
    }
}

static inline const uint8_t *skip_blanks(const uint8_t *at)
{
    if (*at == ' ' && at[1] == ' ')
        at = skip_spaces_quickly(at);
    while (classes[*at] == BLANK)
        at++;
    return at;
}

static inline bool begins_comment(const uint8_t *at)
{
    return classes[*at] == COMMENT || (at[0] == '/' && at[1] == '/');
}

static inline bool ends_field(const uint8_t *at)
{
    return classes[*at] >= BLANK || begins_comment(at);
}

static inline bool is_decimal(uint8_t byte)
{
    return classes[byte] - 1U < LAST_DECIMAL;
}

static inline const uint8_t *refuse(struct text_line *line, const uint8_t *at, const char *fault)
{
    if (!line->fault)
        line->fault = fault;
    return at;
}

/* Damage often comes as a run of zeros. In ignored text it would swallow records unseen. */
static inline const uint8_t *skip_ignored(const uint8_t *at, struct text_line *line)
{
    for (; classes[*at] != LINE_END && classes[*(at = skip_printable(at))] != LINE_END; at++)
        if (classes[*at] != BLANK && *at != '\033')
            return refuse(line, at, "there are bytes that are not text");
    return at;
}

ALWAYS_INLINE bool begins_with_0x(const uint8_t *at)
{
    return at[0] == '0' && (at[1] | 0x20) == 'x' && classes[at[2]] - 1U < LAST_HEX;
}

/* Returns `at` itself if there is no number. */
static inline const uint8_t *scan_hex(const uint8_t *at, uint64_t *number, struct text_line *line)
{
    if (begins_with_0x(at))
        at += 2;
    const uint8_t *first = at;
    uint64_t value = 0;
    for (unsigned digit; (digit = classes[*at] - 1U) < LAST_HEX; at++)
        value = value << 4 | digit;
    for (; at - first > 16; first++)
        if (*first != '0')
            return refuse(line, at, "a number has more than 64 bits");
    *number = value;
    return at;
}

static inline const uint8_t *refuse_field(struct text_line *line, const uint8_t *field,
                                          const char *missing, const char *wrong)
{
    return refuse(line, field, ends_field(field) ? missing : wrong);
}

/* Likewise. */
static inline const uint8_t *scan_decimal(const uint8_t *at, uint64_t *number,
                                          struct text_line *line)
{
    uint64_t value = 0;
    for (unsigned digit; (digit = *at - (unsigned)'0') < 10; at++)
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, digit, &value))
            return refuse(line, at, "a number has more than 64 bits");
    *number = value;
    return at;
}

/* Those that follow give null where the piece is not there, and take null for `at`. */
ALWAYS_INLINE const uint8_t *after_text(const uint8_t *at, const char *text)
{
    if (!at)
        return NULL;
#pragma GCC unroll 16
    for (size_t i = 0; i < __builtin_strlen(text); i++)
        if (at[i] != (uint8_t)text[i])
            return NULL;
    return at + __builtin_strlen(text);
}

/* With any blanks before it. */
ALWAYS_INLINE const uint8_t *after_word(const uint8_t *at, const char *text)
{
    return at ? after_text(skip_blanks(at), text) : NULL;
}

/* Whether the text begins with one of "a|b|c". */
static inline bool begins_with_any(const uint8_t *at, const char *texts)
{
    for (size_t length;; texts += length + 1) {
        length = length_before(texts, "|");
        if (!__builtin_strncmp((const char *)at, texts, length))
            return true;
        if (!texts[length])
            return false;
    }
}

static inline const uint8_t *after_decimal(const uint8_t *at, uint64_t *number,
                                           struct text_line *line)
{
    return at && is_decimal(*(at = skip_blanks(at))) ? scan_decimal(at, number, line) : NULL;
}

/* The number must begin with 0x. */
static inline const uint8_t *after_0x(const uint8_t *at, uint64_t *number, struct text_line *line)
{
    if (!at)
        return NULL;
    at = skip_blanks(at);
    return begins_with_0x(at) ? scan_hex(at, number, line) : NULL;
}

static inline const uint8_t *skip_field(const uint8_t *at)
{
    while (!ends_field(at) && *at != ',')
        at++;
    return at;
}

static inline const uint8_t *skip_hex(const uint8_t *at)
{
    while (classes[*at] - 1U < LAST_HEX)
        at++;
    return at;
}

static inline bool ends_line(uint8_t byte)
{
    return classes[byte] == LINE_END;
}

/* No range is that long but by a slip for "to the end". */
static inline uint64_t known_size(uint64_t bytes)
{
    return bytes - (bytes == SIZE_UNKNOWN);
}

static inline void add_record(struct text_line *line, unsigned kind, uint64_t address,
                              uint64_t bytes)
{
    if (kind <= STEP_MODIFY && bytes - 1 >= UINT16_MAX && bytes != SIZE_UNKNOWN)
        refuse(line, NULL, "an access has from 1 to 65,535 bytes");
    else if (line->count == LINE_MAX_RECORDS)
        refuse(line, NULL, "a line has at most 16,384 accesses");
    else
        line->at[line->count++] = (struct text_record){address, bytes, kind};
}

#endif

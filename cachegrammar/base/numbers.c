#include "base/numbers.h"

#include "base/words.h"

enum {
    UNIT_BITS = 10,
    UNIT_COUNT = 5,
    MOST_DECIMALS = 7 /* so that they can be scaled by any unit */
};

static const char *const unit_names[UNIT_COUNT] = {"B", "KiB", "MiB", "GiB", "TiB"};

const char *skip_spaces(const char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

static bool is_letter(char typed, char capital)
{
    return typed == capital || typed == capital - 'A' + 'a';
}

/* 16 for what is no digit. */
static unsigned digit_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return (unsigned)(digit - '0');
    return (digit | ' ') >= 'a' && (digit | ' ') <= 'f' ? (unsigned)((digit | ' ') - 'a' + 10) : 16;
}

static const char *scan_digits(const char *text, unsigned base, uint64_t *number)
{
    const char *start = text;
    for (*number = 0; digit_value(*text) < base; text++)
        if (__builtin_mul_overflow(*number, base, number) ||
            __builtin_add_overflow(*number, digit_value(*text), number))
            return NULL;
    return text == start ? NULL : text;
}

const char *scan_number(const char *text, uint64_t *number)
{
    text = skip_spaces(text);
    bool is_hex = text[0] == '0' && is_letter(text[1], 'X');
    text = is_hex ? scan_digits(text + 2, 16, number) : scan_digits(text, 10, number);
    return text ? skip_spaces(text) : NULL;
}

/* Each unit is `step` times the one before. Only a size has a B. */
static const char *scan_unit(const char *text, uint64_t step, uint64_t *factor)
{
    const bool is_size = step == 1U << UNIT_BITS;
    uint64_t power = step;
    for (unsigned unit = 1; unit < UNIT_COUNT; unit++, power *= step)
        if (is_letter(text[0], unit_names[unit][0])) {
            *factor = power;
            text += is_size && is_letter(text[1], 'I') && is_letter(text[2], 'B') ? 2 : 1;
            break;
        }
    return skip_spaces(is_size && is_letter(*text, 'B') ? text + 1 : text);
}

static const char *scan_amount(const char *text, uint64_t step, uint64_t *amount)
{
    uint64_t whole = 0, fraction = 0, scale = 1;
    const char *digits_end = scan_digits(skip_spaces(text), 10, &whole);
    text = scan_number(text, &whole);
    if (!text)
        return NULL;
    if (text == digits_end && text[0] == '.' && digit_value(text[1]) < 10)
        for (int decimals = 0; digit_value(*++text) < 10; scale *= 10) {
            if (++decimals > MOST_DECIMALS)
                return NULL;
            fraction = 10 * fraction + digit_value(*text);
        }
    uint64_t factor = 1;
    text = scan_unit(skip_spaces(text), step, &factor);
    if (__builtin_mul_overflow(whole, factor, amount) ||
        __builtin_add_overflow(*amount, fraction * factor / scale, amount))
        return NULL;
    return fraction * factor % scale ? NULL : text;
}

const char *scan_size(const char *text, uint64_t *bytes)
{
    return scan_amount(text, 1U << UNIT_BITS, bytes);
}

static const char *scan_count(const char *text, uint64_t *count)
{
    return scan_amount(text, 1000, count);
}

static bool parse_with(const char *(*scan)(const char *, uint64_t *), const char *text,
                       uint64_t *result)
{
    uint64_t value = 0;
    text = scan(text, &value);
    if (text && !*text)
        *result = value;
    return text && !*text;
}

bool parse_number(const char *text, uint64_t *number)
{
    return parse_with(scan_number, text, number);
}

bool parse_size(const char *text, uint64_t *bytes)
{
    return parse_with(scan_size, text, bytes);
}

bool parse_count(const char *text, uint64_t *count)
{
    return parse_with(scan_count, text, count);
}

ALWAYS_INLINE struct word with_digits(struct word word, uint64_t number, unsigned base)
{
    size_t end = text_length(word.text) + 1;
    for (uint64_t rest = number; rest >= base; rest /= base)
        end++;
    do
        word.text[--end] = "0123456789abcdef"[number % base];
    while (number /= base);
    return word;
}

struct word number_text(uint64_t number)
{
    return with_digits((struct word){""}, number, 10);
}

struct word hex_text(uint64_t number)
{
    return with_digits((struct word){"0x"}, number, 16);
}

struct word size_text(uint64_t bytes)
{
    unsigned unit = 0;
    for (; bytes && bytes % (1U << UNIT_BITS) == 0 && unit + 1 < UNIT_COUNT; unit++)
        bytes >>= UNIT_BITS;
    struct word word = number_text(bytes);
    char *end = word.text + text_length(word.text);
    *end = ' ';
    __builtin_memcpy(end + 1, unit_names[unit], text_length(unit_names[unit]));
    return word;
}

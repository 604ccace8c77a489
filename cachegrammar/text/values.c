#include "text/values.h"

#include "base/numbers.h"
#include "engine/backends.h"
#include "system/limits.h"
#include "text/messages.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PERCENT_DIGITS = 9
};

static _Noreturn void refuse_choice(const char *name, const char *value, const char *choices)
{
    fail_usage("%s=%s: the value must be one of %s", name, value, choices);
}

int typed_choice(const struct arguments *arguments, const char *name, int otherwise)
{
    const struct argument *typed = arguments_find(arguments, name);
    int choice =
        typed ? find_choice(typed->value, strlen(typed->value), typed->option->value) : otherwise;
    if (typed && choice < 0)
        refuse_choice(name, typed->value, typed->option->value);
    return choice;
}

uint64_t typed_count(const struct arguments *arguments, const char *name, uint64_t otherwise)
{
    const char *value = arguments_value(arguments, name);
    if (value && !parse_count(value, &otherwise))
        fail_usage("%s=%s: a whole number is needed; for example %s=20", name, value, name);
    return otherwise;
}

uint64_t typed_size(const struct arguments *arguments, const char *name, uint64_t otherwise)
{
    const char *value = arguments_value(arguments, name);
    if (value && !parse_size(value, &otherwise))
        fail_usage("%s=%s: a size is needed; for example %s=32K", name, value, name);
    return otherwise;
}

/* A stream is also known by the name of its cache. */
enum stream value_stream(const char *value)
{
    const char *name = skip_spaces(value);
    int choice = find_choice(name, strlen(name), STREAMS "|I1|D1|L3|U1");
    if (choice < 0)
        refuse_choice("--stream", value, STREAMS);
    return (enum stream)(choice % STREAM_COUNT);
}

unsigned typed_streams(const struct arguments *arguments)
{
    struct option_list typed = arguments_values(arguments, "--stream");
    unsigned streams = 0;
    for (size_t i = 0; i < typed.values.count; i++) {
        char *copy = format_text("%s", typed.values.at[i]);
        for (char *rest = copy; rest;)
            streams |= 1U << value_stream(strsep(&rest, ","));
        free(copy);
    }
    ARRAY_FREE(typed.values);
    return streams;
}

unsigned streams_without_l2(unsigned streams)
{
    return streams >> STREAM_L2 & 1 ? (streams ^ 1U << STREAM_L2) | 1U << STREAM_LL : streams;
}

uint32_t typed_jobs(const struct arguments *arguments)
{
    uint64_t jobs = typed_count(arguments, "--jobs", usable_cores());
    if (!jobs)
        fail_usage("--jobs=0: at least one job is needed, as in --jobs=2");
    return jobs < UINT32_MAX ? (uint32_t)jobs : UINT32_MAX;
}

struct setup typed_setup(const struct arguments *arguments)
{
    struct setup setup;
    struct message why = {""};
    const struct argument *refused = arguments_read_setup(arguments, &setup, &why);
    if (refused)
        fail_usage("%s: %s", argument_text(*refused).text, why.text);
    if (arguments->place != IN_TABLE && !backends_check(&setup, usable_memory(), &why))
        fail_usage("%s", why.text);
    return setup;
}

struct geometry value_geometry(const char *name, const char *value)
{
    struct geometry cache = {0};
    struct message why = {""};
    if (!parse_geometry(value, &cache, &why))
        fail_usage("%s=%s: %s; for example %s=32K,8,64", name, value, why.text, name);
    return cache;
}

static bool parse_percentage(const char *text, struct limit *limit)
{
    *limit = (struct limit){0, 100};
    int digits = 0;
    for (bool fraction = false; *text != '%'; text++) {
        if (*text == '.' && !fraction) {
            fraction = true;
            continue;
        }
        if (*text < '0' || *text > '9' || ++digits > MAX_PERCENT_DIGITS)
            return false;
        limit->numerator = 10 * limit->numerator + (uint64_t)(*text - '0');
        limit->denominator *= fraction ? 10 : 1;
    }
    return digits && !text[1];
}

struct limit value_limit(const char *name, const char *value)
{
    struct limit limit = {0};
    if (!parse_count(value, &limit.numerator) && !parse_percentage(value, &limit))
        fail_usage("%s=%s: a whole number, or a percentage of up to nine digits, is needed; for "
                   "example %s=10000 or %s=0.5%%",
                   name, value, name, name);
    return limit;
}

uint64_t limit_of(struct limit limit, uint64_t whole)
{
    if (!limit.denominator)
        return limit.numerator;
    /* Digit by digit from the lowest, as 32-bit hosts have no 128-bit product. */
    uint64_t fraction = 0;
    uint64_t times = limit.numerator;
    for (uint64_t scale = limit.denominator; scale > 1; scale /= 10, times /= 10)
        fraction = whole / 10 * (times % 10) + (whole % 10 * (times % 10) + fraction) / 10;
    uint64_t count = 0;
    if (__builtin_mul_overflow(whole, times, &count) ||
        __builtin_add_overflow(count, fraction, &count))
        return UINT64_MAX;
    return count;
}

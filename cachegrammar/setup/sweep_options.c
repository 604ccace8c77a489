#include "setup/sweep_options.h"

#include "base/numbers.h"

#define MAX_GRAMMAR_BYTES (UINT64_C(4) << 30)

enum {
    MAX_CHUNK_LENGTH = 4096
};

bool set_line_sizes(struct setup *setup, struct argument argument, struct message *why)
{
    uint64_t sizes = 0; /* powers of two, so each is its own bit */
    const char *value = argument.value;
    do {
        uint64_t bytes;
        value = scan_size(value, &bytes);
        if (!value || (*value && *value != ',') || !is_line_size(bytes) ||
            bytes < SWEEP_MIN_LINE_BYTES)
            return SAY(why, "line sizes are powers of two from 4 to 65536, between commas");
        sizes |= bytes;
    } while (*value++);
    struct sweep *sweep = &setup->sweep;
    for (sweep->line_size_count = 0; sizes; sizes &= sizes - 1)
        sweep->line_sizes[sweep->line_size_count++] = (uint32_t)(sizes & -sizes);
    return true;
}

static bool is_set_count(uint64_t sets)
{
    return is_power_of_two(sets) && sets <= SWEEP_MAX_SETS;
}

static bool set_range(uint32_t *min, uint32_t *max, const char *value, struct message *why)
{
    uint64_t low = 0;
    const char *rest = scan_size(value, &low);
    uint64_t high = low;
    if (!rest || (*rest && !(rest[0] == '.' && rest[1] == '.' && parse_size(rest + 2, &high))))
        return SAY(why, "set counts are given as MIN..MAX, or as one number");
    if (!is_set_count(low) || !is_set_count(high))
        return SAY(why, "set counts are powers of two from 1 to ",
                   number_text(SWEEP_MAX_SETS).text);
    if (low > high)
        return SAY(why, "the smaller set count comes first");
    *min = (uint32_t)low;
    *max = (uint32_t)high;
    return true;
}

static bool refuse_ways(struct message *why)
{
    return SAY(why, "the number of ways must be from 1 to ", number_text(SWEEP_MAX_WAYS).text);
}

bool set_sets(struct setup *setup, struct argument argument, struct message *why)
{
    return set_range(&setup->sweep.min_sets, &setup->sweep.max_sets, argument.value, why);
}

bool set_ll_sets(struct setup *setup, struct argument argument, struct message *why)
{
    return set_range(&setup->sweep.min_ll_sets, &setup->sweep.max_ll_sets, argument.value, why);
}

bool set_max_ways(struct setup *setup, struct argument argument, struct message *why)
{
    uint64_t ways;
    if (!parse_number(argument.value, &ways) || !ways || ways > SWEEP_MAX_WAYS)
        return refuse_ways(why);
    setup->sweep.max_ways = (uint32_t)ways;
    return true;
}

bool set_reference(struct setup *setup, struct argument argument, struct message *why)
{
    struct geometry *cache = &setup->sweep.reference[argument.option->stream];
    if (argument.option->stream == STREAM_LL &&
        find_choice(argument.value, text_length(argument.value), "none") == 0)
        return SAY(why, "a sweep always has a last level, which changes no count of I or D; only "
                        "one hierarchy, as in 'cachegrammar simulate', can be without");
    if (!parse_geometry(argument.value, cache, why))
        return false;
    uint64_t sets = geometry_sets(*cache);
    if (cache->ways > SWEEP_MAX_WAYS)
        refuse_ways(why);
    else if (cache->line_bytes < SWEEP_MIN_LINE_BYTES)
        SAY(why, "the line size must be a power of two from 4 to 65536");
    else if (!is_set_count(sets))
        SAY(why, "this cache has ", number_text(sets).text,
            " sets, but SIZE / (WAYS x LINE) must be a power of two up to ",
            number_text(SWEEP_MAX_SETS).text);
    else
        return true;
    if (cache->bytes / cache->line_bytes <= MODEL_MAX_LINES)
        SAY(why,
            " in a sweep (one hierarchy takes this cache: add --policy=lru to a run, or give a "
            "trace to 'cachegrammar simulate')");
    return false;
}

bool set_causes(struct setup *setup, struct argument argument, struct message *why)
{
    (void)argument, (void)why;
    return setup->causes = true;
}

bool set_grammar_memory(struct setup *setup, struct argument argument, struct message *why)
{
    uint64_t *bytes = &setup->tuning.grammar_bytes;
    return (parse_size(argument.value, bytes) && *bytes && *bytes <= MAX_GRAMMAR_BYTES) ||
           SAY(why, "the budget is a size from 1 byte to 4 GiB");
}

bool set_chunk_length(struct setup *setup, struct argument argument, struct message *why)
{
    uint64_t length;
    if (!parse_number(argument.value, &length) || !is_power_of_two(length) ||
        length > MAX_CHUNK_LENGTH)
        return SAY(why, "the chunk length must be a power of two from 1 to 4096");
    setup->tuning.chunk_length = (uint32_t)length;
    return true;
}

bool set_tags(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->physical_tags = choice == 1;
    return choice >= 0;
}

bool set_threads(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->private_caches = choice == 1;
    return choice >= 0;
}

bool set_grammar(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->tuning.grammar = (enum choice)choice;
    return choice >= 0;
}

bool set_spread(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->tuning.spread = (enum choice)choice;
    return choice >= 0;
}

bool set_summaries(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->tuning.summaries = (enum choice)choice;
    return choice >= 0;
}

bool set_rows(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->tuning.rows = (enum rows_path)choice;
    return choice >= 0;
}

bool set_strip(struct setup *setup, struct argument argument, struct message *why)
{
    int choice = argument_choice(argument, why);
    setup->tuning.strip = choice == 0;
    return choice >= 0;
}

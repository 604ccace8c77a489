#include "cli/trace_options.h"

#include "base/numbers.h"
#include "files/protection.h"
#include "text/messages.h"
#include "text/values.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* FILE or FILE@OFFSET; a file's own name may have an @ too. */
static struct loaded_image read_image(const char *value)
{
    struct loaded_image loaded = {0};
    const char *at = access(value, F_OK) ? strrchr(value, '@') : NULL;
    const bool is_negative = at && at[1] == '-';
    if (at && !parse_number(at + 1 + is_negative, &loaded.offset))
        fail_usage("--elf=%s: no such file, and what follows the @ is no number; for example "
                   "--elf=app@0x108000",
                   value);
    char *path = format_text("%.*s", at ? (int)(at - value) : (int)strlen(value), value);
    loaded.offset = is_negative ? 0 - loaded.offset : loaded.offset;
    protection_add(PROTECT_INPUT, "also the input", path);
    protection_check("-");
    loaded.image = image_open_or_fail(path);
    if (!loaded.image->functions.list.count && !loaded.image->variables.list.count)
        fail("%s has no symbols; give the file before it is stripped", path);
    if (loaded.image->header.e_type == ET_DYN && !at)
        warning("%s can be loaded anywhere, and is taken to lie at 0; --elf=%s@ADDRESS says where "
                "it lay",
                path, path);
    free(path);
    return loaded;
}

const struct trace_options *typed_trace_options(const struct arguments *arguments,
                                                const struct setup *setup)
{
    static struct trace_options options;
    const char *columns = arguments_value(arguments, "--columns");
    struct message why = {""};
    if (columns && !columns_parse(columns, &options.columns, &why))
        fail_usage("--columns=%s: %s; for example --columns=op,-,address,size", columns, why.text);
    options.window =
        (struct window){typed_count(arguments, "--skip", 0), typed_count(arguments, "--warmup", 0),
                        typed_count(arguments, "--count", 0)};
    if (arguments_find(arguments, "--count") && !options.window.count)
        fail_usage("--count=0 would count nothing; for example --count=1000000");
    if (setup && setup->is_hierarchy) /* a word must not span lines that a byte would not */
        options.word_bytes = smaller(model_shortest_line(&setup->model), DIN_ACCESS_BYTES);
    struct option_list files = arguments_values(arguments, "--elf");
    for (size_t i = 0; i < files.values.count; i++)
        *ARRAY_PUSH(options.images) = read_image(files.values.at[i]);
    ARRAY_FREE(files.values);
    return &options;
}

struct replay typed_replay(const struct arguments *arguments, const char *trace)
{
    struct replay replay = {typed_setup(arguments), trace, typed_jobs(arguments),
                            .accept_partial = arguments_find(arguments, "--partial")};
    replay.setup.tuning.has_spreading_cores = replay.jobs >= SPREADING_CORES;
    replay.reading = typed_trace_options(arguments, &replay.setup);
    return replay;
}

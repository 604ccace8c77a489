#include "query/charging.h"

#include "query/frames.h"
#include "query/site_filter.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

/* Compilers and packages have folders named src too. */
static bool is_installed(const char *file)
{
    static const char *const starts[] = {"/usr/include/",       "/usr/lib/",      "/usr/src/",
                                         "/usr/local/include/", "/usr/local/go/", "/rustc/",
                                         "/rust/deps/"};
    for (size_t i = 0; i < LENGTH_OF(starts); i++)
        if (!strncmp(file, starts[i], strlen(starts[i])))
            return true;
    return strstr(file, "/.cargo/") || strstr(file, "/.rustup/") || strstr(file, "/libstdc++-v3/");
}

/* Returns whether any matched. */
static bool mark_files(const struct catalog *catalog, const char *pattern, bool installed,
                       bool *is_marked)
{
    bool any = false;
    uint32_t previous = 0;
    for (uint32_t i = 1; i < catalog_location_count(catalog); i++) {
        const uint32_t name = catalog_location(catalog, i).file;
        const char *file = catalog_name(catalog, name);
        if (name && name != previous && is_installed(file) == installed &&
            file_matches(pattern, file))
            any = is_marked[name] = true;
        previous = name;
    }
    return any;
}

static void move_sites(struct profile *profile, const bool *is_marked)
{
    struct stack_frames frames = {0};
    for (size_t i = 0; i < profile->sites.count; i++) {
        struct site *site = &profile->sites.at[i].site;
        frames_list(&frames, profile->catalog, site->location, site->path);
        const struct stack_frame *frame = frames.list.at, *end = frame + frames.list.count;
        while (frame < end &&
               (frame->kind == STACK_ENTERED ||
                !is_marked[catalog_location(profile->catalog, frame->location).file]))
            frame++;
        if (frame < end)
            *site = (struct site){frame->location, frame->path, site->thread, site->variable};
    }
    ARRAY_FREE(frames.list);
}

void charging_apply(struct results *results, const struct arguments *options)
{
    struct option_list patterns = arguments_values(options, "--charge-to");
    if (!patterns.values.count)
        return;
    results_require_call_graph(results, "--charge-to");
    const struct catalog *catalog = results->profile.catalog;
    bool *is_marked = allocate(catalog_name_count(catalog), sizeof *is_marked);
    results->charged_to = format_text("%s", "");
    for (size_t i = 0; i < patterns.values.count; i++) {
        const char *pattern = patterns.values.at[i];
        if (!mark_files(catalog, pattern, false, is_marked) &&
            !mark_files(catalog, pattern, true, is_marked))
            fail("no file in %s matches --charge-to=%s; 'report --by=file --top=0 --wide' lists "
                 "them, if the program was compiled with -g",
                 results->path, pattern);
        text_append(&results->charged_to, "%s%s", i ? " or " : "", pattern);
    }
    if (!results_property(results, "inlined", NULL))
        warning("%s was made without --inlined-functions=yes, so code that was inlined from other "
                "files is charged to the line that called its function",
                results->path);
    move_sites(&results->profile, is_marked);
    free(is_marked);
    ARRAY_FREE(patterns.values);
}

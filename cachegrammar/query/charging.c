#include "query/charging.h"

#include "query/frames.h"
#include "query/site_filter.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

#define SOURCES "/usr/src/"

/* Compilers and packages have folders named src too. A pattern takes the files of the first of
 * these that it matches at all. */
enum origin {
    ORIGIN_PROJECT,
    ORIGIN_SOURCES, /* which holds packages, and in a container often the project */
    ORIGIN_INSTALLED,
    ORIGIN_NONE
};

static bool is_installed(const char *file)
{
    static const char *const starts[] = {
        "/usr/include/",      "/usr/lib/",       "/usr/share/",    "/usr/local/include/",
        "/usr/local/go/",     "/rustc/",         "/rust/deps/",    "/usr/local/cargo/",
        "/usr/local/rustup/", "/usr/src/debug/", "/usr/src/rustc-"};
    static const char *const parts[] = {"/.cargo/", "/.rustup/", "/libstdc++-v3/", "/libgcc/"};
    bool is_so = false;
    for (size_t i = 0; i < LENGTH_OF(starts); i++)
        is_so |= text_begins_with(file, starts[i]);
    for (size_t i = 0; i < LENGTH_OF(parts); i++)
        is_so |= strstr(file, parts[i]) != NULL;
    return is_so;
}

/* Whether the path lies in the same folder of SOURCES as the file. */
static bool is_beside(const char *path, const char *file)
{
    const size_t length = strlen(SOURCES) + strcspn(file + strlen(SOURCES), "/");
    return !strncmp(path, file, length) && (!path[length] || path[length] == '/');
}

static enum origin origin_of(const struct results *results, const char *file)
{
    if (is_installed(file))
        return ORIGIN_INSTALLED;
    return !text_begins_with(file, SOURCES) ||
                   is_beside(results_property(results, "directory", ""), file) ||
                   is_beside(results_property(results, "program", ""), file)
               ? ORIGIN_PROJECT
               : ORIGIN_SOURCES;
}

/* By name: whether it is the file of any location. */
static bool *all_files(const struct catalog *catalog)
{
    bool *is_file = allocate(catalog_name_count(catalog), sizeof *is_file);
    for (uint32_t i = 1; i < catalog_location_count(catalog); i++)
        is_file[catalog_location(catalog, i).file] = true;
    return is_file;
}

/* Likewise, of a frame under which something was counted. */
static bool *counted_files(const struct profile *profile)
{
    bool *is_file = allocate(catalog_name_count(profile->catalog), sizeof *is_file);
    struct stack_frames frames = {0};
    for (size_t i = 0; i < profile->sites.count; i++) {
        const struct site site = profile->sites.at[i].site;
        frames_list(&frames, profile->catalog, site.location, site.path);
        for (size_t j = 0; j < frames.list.count; j++)
            is_file[catalog_location(profile->catalog, frames.list.at[j].location).file] = true;
    }
    ARRAY_FREE(frames.list);
    return is_file;
}

/* Returns where the files that it takes come from. `is_marked` may be null. */
static enum origin mark_files(const struct results *results, const bool *is_file,
                              const char *pattern, bool *is_marked)
{
    const struct catalog *catalog = results->profile.catalog;
    for (enum origin origin = 0; origin < ORIGIN_NONE; origin++) {
        bool any = false;
        for (uint32_t name = 1; name < catalog_name_count(catalog); name++) {
            const char *file = catalog_name(catalog, name);
            if (!is_file[name] || origin_of(results, file) != origin ||
                !file_matches(pattern, file))
                continue;
            any = true;
            if (is_marked)
                is_marked[name] = true;
        }
        if (any)
            return origin;
    }
    return ORIGIN_NONE;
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
    bool *is_file = all_files(catalog);
    results->charged_to = format_text("%s", "");
    for (size_t i = 0; i < patterns.values.count; i++) {
        const char *pattern = patterns.values.at[i];
        if (mark_files(results, is_file, pattern, is_marked) == ORIGIN_NONE)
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
    free(is_file);
    ARRAY_FREE(patterns.values);
}

/* Where a project was built does not matter. */
static enum origin counted_origin(const struct results *results, const char *pattern)
{
    bool *is_file = counted_files(&results->profile);
    const enum origin origin = mark_files(results, is_file, pattern, NULL);
    free(is_file);
    return origin == ORIGIN_SOURCES ? ORIGIN_PROJECT : origin;
}

void charging_require_alike(const struct results *old, const struct results *new,
                            const struct arguments *options)
{
    struct option_list patterns = arguments_values(options, "--charge-to");
    for (size_t i = 0; old->has_call_graph && new->has_call_graph &&i < patterns.values.count;
         i++) {
        const char *pattern = patterns.values.at[i];
        const enum origin before = counted_origin(old, pattern),
                          after = counted_origin(new, pattern);
        if (before != after)
            fail("--charge-to=%s matches in %s, but %s in %s", pattern,
                 (before < after ? old : new)->path,
                 before == ORIGIN_NONE || after == ORIGIN_NONE
                     ? "nothing"
                     : "only the compiler's and system's files",
                 (before < after ? new : old)->path);
    }
    ARRAY_FREE(patterns.values);
}

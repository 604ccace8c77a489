#include "query/source.h"

#include "files/input_file.h"
#include "files/protection.h"
#include "text/messages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum {
    MAX_SOURCE_BYTES = 64 << 20
};

/* A line ends where compilers end it: at LF, CR LF or a lone CR. */
static void split_lines(struct source *source)
{
    char *at = source->bytes;
    if (!strncmp(at, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
        at += strlen(BYTE_ORDER_MARK);
    while (*at) {
        *ARRAY_PUSH(source->lines) = at;
        char *end = at + strcspn(at, "\r\n");
        at = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
    }
}

static bool load_path(struct source *source, const struct results *results, const char *path)
{
    struct stat status;
    if (stat(path, &status) || !S_ISREG(status.st_mode) || !status.st_size ||
        status.st_size > MAX_SOURCE_BYTES)
        return false;
    FILE *stream = fopen(path, "r");
    if (!stream)
        return false;
    struct input_file file = {0};
    bool is_text =
        input_file_read(&file, stream, MAX_SOURCE_BYTES) && strlen(file.bytes) == file.count;
    fclose(stream);
    if (!is_text) {
        free(file.bytes);
        return false;
    }
    source->bytes = file.bytes;
    source->stale = results->modified && status.st_mtime > results->modified;
    split_lines(source);
    return true;
}

typedef bool source_taker(struct source *source, const struct results *results, const char *path);

static bool take_below(source_taker *take, struct source *source, const struct results *results,
                       const char *directory, const char *name)
{
    char *path = format_text("%s/%s", directory, name);
    bool is_taken = take(source, results, path);
    free(path);
    return is_taken;
}

/* Offers `take` each place where the file may be, until it returns true. */
static bool search(const struct results *results, const char *name,
                   const struct option_list *directories, source_taker *take, struct source *source)
{
    for (const char *end = name; *end; end += 1 + strcspn(end + 1, "/"))
        for (size_t i = 0; i < directories->values.count; i++)
            if (take_below(take, source, results, directories->values.at[i], end))
                return true;
    const char *directory = profile_property(&results->profile, "directory");
    return (directory && name[0] != '/' && take_below(take, source, results, directory, name)) ||
           take(source, results, name);
}

bool source_load(struct source *source, const struct results *results, const char *name,
                 const struct option_list *directories)
{
    *source = (struct source){0};
    return search(results, name, directories, load_path, source);
}

static bool protect_path(struct source *source, const struct results *results, const char *path)
{
    (void)source, (void)results;
    if (!access(path, F_OK))
        protection_add(PROTECT_INPUT, "a source file", path);
    return false;
}

void source_protect(const struct results *results, const struct option_list *directories,
                    const char *output)
{
    if (!protection_is_stdout(output) && access(output, F_OK))
        return;
    const struct catalog *catalog = results->profile.catalog;
    bool *is_done = allocate(catalog_name_count(catalog), sizeof *is_done);
    for (uint32_t i = 0; i < catalog_location_count(catalog); i++) {
        const uint32_t file = catalog_location(catalog, i).file;
        if (file && !is_done[file])
            search(results, catalog_name(catalog, file), directories, protect_path, NULL);
        is_done[file] = true;
    }
    free(is_done);
    protection_check(output);
}

void source_free(struct source *source)
{
    ARRAY_FREE(source->lines);
    free(source->bytes);
    source->bytes = NULL;
}

/* compress, bzip2 and xz, through libarchive. */
#include "traces/input.h"

#include <archive.h>
#include <string.h>

struct unpacker {
    struct archive *archive;
    const char *name;
    struct input *inner;
    bool has_begun;
    uint64_t given, end_of_data; /* bytes that libarchive got; those up to the last that is not 0 */
};

static la_ssize_t read_packed(struct archive *archive, void *context, const void **bytes)
{
    (void)archive;
    struct unpacker *unpacker = context;
    const size_t count = input_want(unpacker->inner, 1);
    size_t length = count;
    while (length && !unpacker->inner->at[length - 1])
        length--;
    unpacker->end_of_data = length ? unpacker->given + length : unpacker->end_of_data;
    unpacker->given += count;
    *bytes = unpacker->inner->at;
    unpacker->inner->at += count;
    return (la_ssize_t)count;
}

static size_t refuse(struct input *input)
{
    const struct unpacker *unpacker = input->state;
    const char *reason = archive_error_string(unpacker->archive);
    if (reason && (strstr(reason, "runcated") || strstr(reason, "No progress")))
        return input_fail(input, "the %s data is cut short", unpacker->name);
    return input_fail(input, "the %s data is damaged (%s)", unpacker->name,
                      reason ? reason : "it cannot be decoded");
}

/* libarchive ends in silence at what does not begin a further stream of bzip2, such as the first
 * bytes of one. Zeros are padding, as for gzip. */
static size_t finish(struct input *input)
{
    struct unpacker *unpacker = input->state;
    const uint64_t used = (uint64_t)archive_filter_bytes(unpacker->archive, -1);
    for (const void *rest; unpacker->end_of_data <= used;)
        if (!read_packed(NULL, unpacker, &rest))
            return 0;
    return input_fail(input, "the %s data is cut short, or other bytes follow it", unpacker->name);
}

static size_t archive_produce(struct input *input, uint8_t *to, size_t room)
{
    struct unpacker *unpacker = input->state;
    if (!unpacker->has_begun) {
        struct archive_entry *entry;
        unpacker->has_begun = true;
        int status = archive_read_open(unpacker->archive, unpacker, NULL, read_packed, NULL);
        if (status == ARCHIVE_OK)
            status = archive_read_next_header(unpacker->archive, &entry);
        if (status == ARCHIVE_EOF)
            return finish(input);
        if (status != ARCHIVE_OK || archive_filter_count(unpacker->archive) < 2)
            return refuse(input);
    }
    const la_ssize_t count = archive_read_data(unpacker->archive, to, room);
    return count > 0 ? (size_t)count : count ? refuse(input) : finish(input);
}

static void archive_release(struct input *input)
{
    struct unpacker *unpacker = input->state;
    archive_read_free(unpacker->archive);
    host_free(unpacker, sizeof *unpacker);
}

struct input *input_unarchive(struct input *inner)
{
    static const struct input_codec codec = {archive_produce, archive_release};
    static const struct {
        const char *name, *magic;
        int (*support)(struct archive *archive);
    } kinds[] = {{"compress", "\x1f\x9d", archive_read_support_filter_compress},
                 {"bzip2", "BZh", archive_read_support_filter_bzip2},
                 {"xz", "\3757zXZ", archive_read_support_filter_xz}};
    for (size_t i = 0; i < LENGTH_OF(kinds); i++) {
        if (!input_begins_with(inner, kinds[i].magic, strlen(kinds[i].magic)))
            continue;
        struct unpacker *unpacker = host_alloc(sizeof *unpacker);
        *unpacker = (struct unpacker){archive_read_new(), kinds[i].name, .inner = inner};
        if (!unpacker->archive)
            host_fail("there is not enough memory for libarchive");
        kinds[i].support(unpacker->archive);
        archive_read_support_format_raw(unpacker->archive);
        archive_read_support_format_empty(unpacker->archive);
        return input_wrap(inner, &codec, unpacker);
    }
    return inner;
}

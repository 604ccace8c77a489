#include "query/profile_file.h"

#include "files/output_file.h"
#include "text/messages.h"

#include <stdlib.h>

struct profile_file {
    const char *name;
    struct output_file output; /* has no stream if nothing is saved */
    FILE *memory;
    char *bytes;
    size_t count;
};

struct profile_file *profile_file_open(const char *path, const char *trace)
{
    const struct output_file output =
        path ? output_file_open_binary(path) : (struct output_file){0};
    struct profile_file *file = allocate(1, sizeof *file);
    file->name = path ? path : trace;
    file->output = output;
    file->memory = open_memstream(&file->bytes, &file->count);
    if (!file->memory)
        host_fail("out of memory");
    return file;
}

bool profile_file_sink(void *context, const void *bytes, size_t count)
{
    if (fwrite(bytes, 1, count, ((struct profile_file *)context)->memory) < count)
        host_fail("out of memory");
    return true;
}

struct results *profile_file_commit(struct profile_file *file)
{
    if (fclose(file->memory))
        host_fail("out of memory");
    struct profile profile;
    if (profile_parse(&profile, file->bytes, file->count).fault)
        host_fail("the counts do not fit in a profile");
    if (file->output.stream) {
        output_file_sink(&file->output, file->bytes, file->count);
        output_file_commit(&file->output);
    }
    struct results *results = results_adopt(file->name, profile, file->bytes);
    free(file);
    return results;
}

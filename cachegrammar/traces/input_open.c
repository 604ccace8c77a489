/* The file itself, and the layers that its first bytes call for. */
#include "traces/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LAYERS = 3 /* a recording has one, and may have been compressed again */
};

struct file {
    int descriptor;
    struct input_position position;
};

static size_t file_produce(struct input *input, uint8_t *to, size_t room)
{
    struct file *file = input->state;
    for (;;) {
        ssize_t got = read(file->descriptor, to, room);
        if (got >= 0) {
            file->position.done += (uint64_t)got;
            return (size_t)got;
        }
        if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = file->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return input_fail(input, "%s", strerror(errno));
    }
}

static void file_release(struct input *input)
{
    struct file *file = input->state;
    if (file->descriptor > STDIN_FILENO)
        close(file->descriptor);
    host_free(file, sizeof *file);
}

static struct input *open_file(const char *path)
{
    static const struct input_codec codec = {file_produce, file_release};
    struct file *file = host_alloc(sizeof *file);
    struct input *input = input_wrap(NULL, &codec, file);
    file->descriptor = strcmp(path, "-") == 0 ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        input_fail(input, "%s", strerror(errno));
    else if (S_ISREG(status.st_mode))
        file->position.total = (uint64_t)status.st_size;
    return input;
}

struct input *input_open(const char *path)
{
    struct input *input = open_file(path);
    for (int layer = 0; layer < MAX_LAYERS; layer++) {
        struct input *outer = input_unzstd(input);
        outer = outer != input ? outer : input_ungzip(input);
        input = outer != input ? outer : input_unarchive(input);
    }
    input->was_packed = input->inner != NULL;
    return input;
}

struct input_position input_position(const struct input *input)
{
    while (input->inner)
        input = input->inner;
    struct input_position position = ((const struct file *)input->state)->position;
    position.done -= (uint64_t)(input->end - input->at);
    return position;
}

/* The bytes of a file or a pipe, with any compression taken off, behind one buffer. */
#ifndef CACHEGRAMMAR_TRACES_INPUT_H
#define CACHEGRAMMAR_TRACES_INPUT_H

#include "base/host.h"

enum {
    INPUT_BUFFER_BYTES = 1 << 18,
    INPUT_ERROR_BYTES = 256
};

struct input;

/* One layer of decoding. */
struct input_codec {
    /* Returns 0 only at the end, or after setting input->error. May be short otherwise. */
    size_t (*produce)(struct input *input, uint8_t *to, size_t room);
    void (*release)(struct input *input);
};

struct input {
    uint8_t *at, *end; /* not yet taken; one byte after `end` may be written to, and a word read */
    bool ended;        /* nothing will be added to them */
    bool was_packed;
    /* Empty, or why the input ended early. The bytes before the fault are still delivered. */
    char error[INPUT_ERROR_BYTES];

    const struct input_codec *codec;
    void *state;
    struct input *inner; /* null for the file itself */
    uint8_t buffer[INPUT_BUFFER_BYTES + 1 + 2 * sizeof(uint64_t)];
};

/* "-" is standard input. Never null: a file that cannot be opened has ended with an error. */
struct input *input_open(const char *path);
void input_close(struct input *input);

/* These two take over `inner`. */
struct input *input_wrap(struct input *inner, const struct input_codec *codec, void *state);
/* Adds a layer that turns UTF-16 into bytes, if that is what the text is. */
struct input *input_as_text(struct input *inner);

/* Reads until at least `count` bytes are there, the buffer is full, or the input ends. Returns how
 * many are there. It may move them. */
size_t input_want(struct input *input, size_t count);

/* Returns less than `count` only at the end. */
size_t input_read(struct input *input, void *to, size_t count);

bool input_begins_with(struct input *input, const char *magic, size_t count);

/* Keeps the first error, and an inner layer's before its own. Always 0, for a codec to return. */
size_t input_fail(struct input *input, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* How far the file itself has been decoded, and its size: 0 for a pipe. */
struct input_position {
    uint64_t done, total;
};

struct input_position input_position(const struct input *input);

/* For input_open: each returns `inner` itself unless it begins with the format's magic. */
struct input *input_ungzip(struct input *inner);
struct input *input_unzstd(struct input *inner);
struct input *input_unarchive(struct input *inner);

#endif

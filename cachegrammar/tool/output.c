#include "tool/output.h"

#include "tool/valgrind_api.h"

enum {
    MAX_WRITE_BYTES = 1 << 30,
    /* Errors that Valgrind has no text for, and one of our own. */
    ERROR_FILE_TOO_LARGE = 27,
    ERROR_NAME_TOO_LONG = 36,
    ERROR_LINK_LOOP = 40,
    ERROR_QUOTA = 122,
    ERROR_RENAME = -1
};

static bool open_descriptor(struct output *output, const struct text *path, Int flags)
{
    SysRes opened = VG_(open)(text_string(path), VKI_O_WRONLY | OPEN_LARGE_FILE | flags, 0666);
    output->error = sr_isError(opened) ? (int)sr_Err(opened) : 0;
    output->descriptor = output->error ? -1 : VG_(safe_fd)((Int)sr_Res(opened));
    return !output->error;
}

static void close_descriptor(struct output *output)
{
    if (output->descriptor >= 0)
        VG_(close)(output->descriptor);
    output->descriptor = -1;
}

static bool open_temporary(struct output *output, const struct file_name *target)
{
    text_cut(&output->target, 0);
    text_add(&output->target, "%s", target->text);
    unsigned attempt = 0;
    do {
        text_cut(&output->temporary, 0);
        text_add_bytes(&output->temporary, target->text, file_name_directory_length(target));
        text_add(&output->temporary, ".cachegrammar.%d.%u.tmp", VG_(getpid)(), attempt++);
        if (open_descriptor(output, &output->temporary, VKI_O_CREAT | VKI_O_EXCL))
            return true;
    } while (output->error == VKI_EEXIST);
    text_cut(&output->temporary, 0);
    return false;
}

bool output_open(struct output *output, const char *path)
{
    *output = (struct output){.descriptor = -1};
    text_add(&output->target, "%s", path);
    if (target_kind(path) != TARGET_FILE)
        return open_descriptor(output, &output->target, VKI_O_APPEND);
    /* A rename would replace even a read-only file, so ask to write it first. */
    if (!open_descriptor(output, &output->target, 0) && output->error != VKI_ENOENT)
        return false;
    close_descriptor(output);
    const struct file_name target = target_name(path);
    return open_temporary(output, &target);
}

/* With two errors the kernel also sends a signal, which the program has done nothing to earn. */
static vki_sigset_t signals_of_writing(bool pipe, bool size)
{
    return (vki_sigset_t){.sig = {(unsigned long)pipe << (VKI_SIGPIPE - 1) |
                                  (unsigned long)size << (VKI_SIGXFSZ - 1)}};
}

static void take_back_signal(int error)
{
    vki_sigset_t set = signals_of_writing(error == VKI_EPIPE, error == ERROR_FILE_TOO_LARGE);
    vki_siginfo_t info;
    VG_(sigtimedwait_zero)(&set, &info);
}

bool output_write(void *context, const void *bytes, size_t count)
{
    struct output *output = context;
    /* Before the program starts, Valgrind has not yet blocked them. */
    vki_sigset_t both = signals_of_writing(true, true), mask;
    VG_(sigprocmask)(VKI_SIG_BLOCK, &both, &mask);
    for (const char *next = bytes; count && !output->error;) {
        Int written = VG_(write)(output->descriptor, next, (Int)VG_MIN(count, MAX_WRITE_BYTES));
        if (written > 0) {
            next += written;
            count -= (size_t)written;
        } else if (written != -VKI_EINTR) {
            output->error = written ? -written : VKI_EIO;
            take_back_signal(output->error);
        }
    }
    VG_(sigprocmask)(VKI_SIG_SETMASK, &mask, NULL);
    return !output->error;
}

void output_disown(struct output *output)
{
    close_descriptor(output);
    text_free(&output->target);
    text_free(&output->temporary);
}

void output_abandon(struct output *output)
{
    if (output->temporary.bytes.count)
        VG_(unlink)(text_string(&output->temporary));
    output_disown(output);
}

void output_publish(struct output *output)
{
    if (output->error || !output->temporary.bytes.count)
        return;
    if (VG_(rename)(text_string(&output->temporary), text_string(&output->target)))
        output->error = ERROR_RENAME;
    else
        text_cut(&output->temporary, 0);
}

bool output_commit(struct output *output)
{
    close_descriptor(output);
    output_publish(output);
    if (output->error)
        output_abandon(output);
    else
        output_disown(output);
    return !output->error;
}

const char *output_error(const struct output *output)
{
    switch (output->error) {
    case ERROR_FILE_TOO_LARGE:
        return "File too large";
    case ERROR_NAME_TOO_LONG:
        return "File name too long";
    case ERROR_LINK_LOOP:
        return "Too many levels of symbolic links";
    case ERROR_QUOTA:
        return "Disk quota exceeded";
    case ERROR_RENAME:
        return "The finished file could not be renamed to it";
    default:
        return VG_(strerror)((UWord)output->error);
    }
}

#include "files/output_file.h"

#include "base/numbers.h"
#include "destinations/target.h"
#include "files/protection.h"
#include "text/messages.h"
#include "text/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_DRAFTS = 2
};

/* Static, since a signal handler removes them. */
static struct draft {
    char path[PATH_MAX + 1]; /* one that had to be cut is too long */
    volatile sig_atomic_t exists;
    bool is_used;
} drafts[MOST_DRAFTS];

static void remove_drafts(void)
{
    for (size_t i = 0; i < LENGTH_OF(drafts); i++) {
        if (drafts[i].exists)
            unlink(drafts[i].path);
        drafts[i].exists = false;
    }
}

static void remove_draft_and_die(int number)
{
    remove_drafts();
    signal(number, SIG_DFL);
    raise(number);
}

/* Unlike SIG_IGN, a handler is not handed down to the programs that we start. */
static void let_write_fail(int number)
{
    (void)number;
}

static void handle(int number, void (*handler)(int number))
{
    if (signal(number, handler) == SIG_IGN)
        signal(number, SIG_IGN);
}

static void arrange_removal(void)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    atexit(remove_drafts);
    for (size_t i = 0; i < LENGTH_OF(signals); i++)
        handle(signals[i], remove_draft_and_die);
    handle(SIGXFSZ, let_write_fail);
}

/* Nothing is left of it, so its room on the disk is free again. */
static void release(struct output_file *file)
{
    if (file->stream && file->stream != stdout)
        fclose(file->stream);
    if (file->draft && file->draft->exists)
        unlink(file->draft->path);
    if (file->draft)
        file->draft->exists = file->draft->is_used = false;
    free(file->target);
    *file = (struct output_file){0};
}

static bool give_up(struct output_file *file)
{
    warning("cannot write %s: %s", strcmp(file->path, "-") ? file->path : "standard output",
            strerror(errno));
    if (!file->is_dispensable)
        exit(STATUS_ERROR);
    release(file);
    return false;
}

static struct file_name name_in_proc(int descriptor)
{
    struct file_name name = {"", 0};
    file_name_add(&name, "/proc/self/fd/");
    file_name_add(&name, number_text((uint64_t)descriptor).text);
    return name;
}

/* Gives an open file a hidden name beside the target, or with -1 makes one there. Returns its
 * descriptor, or -1. */
static int name_draft(const struct output_file *file, int descriptor)
{
    struct draft *draft = file->draft;
    for (unsigned attempt = 0;; attempt++) {
        snprintf(draft->path, sizeof draft->path, "%.*s.cachegrammar.%d.%u.tmp",
                 (int)(text_base_name(file->target) - file->target), file->target, (int)getpid(),
                 attempt);
        const int result =
            descriptor < 0 ? open(draft->path, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, DEFFILEMODE)
            : linkat(AT_FDCWD, name_in_proc(descriptor).text, AT_FDCWD, draft->path,
                     AT_SYMLINK_FOLLOW)
                ? -1
                : descriptor;
        draft->exists = result >= 0;
        if (draft->exists || errno != EEXIST)
            return result;
    }
}

/* Where the file system allows, it has no name until it is whole, so even SIGKILL leaves nothing.
 */
static int open_draft(struct output_file *file)
{
    file->draft = &drafts[drafts[0].is_used];
    file->draft->is_used = true;
    arrange_removal();
    char *directory =
        format_text("%.*s.", (int)(text_base_name(file->target) - file->target), file->target);
    const int descriptor = access("/proc/self/fd", X_OK)
                               ? -1
                               : open(directory, O_WRONLY | O_CLOEXEC | O_TMPFILE, DEFFILEMODE);
    free(directory);
    return descriptor < 0 ? name_draft(file, -1) : descriptor;
}

static FILE *open_target(struct output_file *file)
{
    struct stat status;
    const bool exists = !stat(file->target, &status);
    if (!exists && errno != ENOENT)
        return NULL;
    if (target_kind(file->target) != TARGET_FILE || (exists && S_ISDIR(status.st_mode)))
        return fopen(file->target, "ae");
    const int descriptor = exists && access(file->target, W_OK) ? -1 : open_draft(file);
    if (descriptor >= 0 && exists) /* file systems without modes refuse, harmlessly */
        fchmod(descriptor, status.st_mode & ACCESSPERMS);
    return descriptor < 0 ? NULL : fdopen(descriptor, "w");
}

static void keep_apart(const char *path)
{
    static char *first;
    const char *name = strcmp(path, "-") ? path : "/dev/stdout";
    if (first && target_is_shared(first, name))
        fail_usage("%s is named for two outputs; choose another for one of them", path);
    first = first ? first : format_text("%s", name);
}

struct output_file output_file_open(const char *path)
{
    protection_check(path);
    keep_apart(path);
    if (protection_is_stdout(path))
        return (struct output_file){.stream = stdout, .path = path};
    struct output_file file = {.path = path, .target = format_text("%s", target_name(path).text)};
    file.stream = open_target(&file);
    if (!file.stream)
        give_up(&file);
    return file;
}

struct output_file output_file_open_binary(const char *path)
{
    struct output_file file = output_file_open(path);
    if (isatty(fileno(file.stream)))
        fail_usage("the output is binary, and will not be written to a terminal; use -o FILE");
    return file;
}

static bool finish(struct output_file *file)
{
    FILE *stream = file->stream;
    struct draft *draft = file->draft;
    if (fflush(stream) || ferror(stream))
        return false;
    if (stream == stdout)
        return true;
    if (draft && ((fsync(fileno(stream)) && errno != EINVAL) ||
                  (!draft->exists && name_draft(file, fileno(stream)) < 0)))
        return false;
    file->stream = NULL;
    if (fclose(stream) || (draft && rename(draft->path, file->target)))
        return false;
    if (draft)
        draft->exists = false;
    return true;
}

bool output_file_commit(struct output_file *file)
{
    if (!file->stream)
        return false;
    if (!finish(file))
        return give_up(file);
    release(file);
    return true;
}

void output_file_commit_stdout(void)
{
    output_file_commit(&(struct output_file){.stream = stdout, .path = "-"});
}

bool output_file_sink(void *context, const void *bytes, size_t count)
{
    struct output_file *file = context;
    return file->stream && (fwrite(bytes, 1, count, file->stream) == count || give_up(file));
}

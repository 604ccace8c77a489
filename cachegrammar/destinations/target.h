/* What the name of an output leads to. */
#ifndef CACHEGRAMMAR_DESTINATIONS_TARGET_H
#define CACHEGRAMMAR_DESTINATIONS_TARGET_H

#include "destinations/file_name.h"
#include "destinations/host.h"

enum target_kind {
    TARGET_FILE,   /* or nothing yet; the only kind that is replaced, and not written in place */
    TARGET_DEVICE, /* such as /dev/null */
    TARGET_STREAM  /* a pipe, or an open descriptor such as /dev/stdout */
};

enum target_kind target_kind(const char *path);

/* The name behind any symbolic links, which a rename must leave as they are. Its file may be yet to
 * be made. */
struct file_name target_name(const char *path);

/* Whether two outputs would spoil each other. */
bool target_is_shared(const char *one, const char *other);

static inline bool same_file(struct file_status one, struct file_status other)
{
    return one.type && other.type && one.device == other.device && one.inode == other.inode;
}

static inline struct file_status status_of(const char *path)
{
    return host_file_status(path, -1);
}

#endif

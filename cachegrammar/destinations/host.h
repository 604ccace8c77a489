/* What this folder asks of the system. The Valgrind tool and the command each define these
 * functions once. */
#ifndef CACHEGRAMMAR_DESTINATIONS_HOST_H
#define CACHEGRAMMAR_DESTINATIONS_HOST_H

#include "base/host.h"

enum file_type {
    FILE_MISSING,
    FILE_REGULAR,
    FILE_DIRECTORY,
    FILE_CHARACTER_DEVICE,
    FILE_OTHER
};

struct file_status {
    enum file_type type;
    uint64_t device, inode;
};

/* Of the file behind any links; with a null path, of the descriptor's. */
struct file_status host_file_status(const char *path, int descriptor);

/* These two return how many bytes they got: 0 on failure. */
size_t host_file_part(const char *path, uint64_t offset, void *bytes, size_t room);
size_t host_link_content(const char *path, char *bytes, size_t room);

/* Null if it is not in the environment. */
const char *host_variable(const char *name);

uint32_t host_process_id(void);

#endif

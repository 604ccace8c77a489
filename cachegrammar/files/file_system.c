/* The command's side of destinations/host.h. */
#include "destinations/host.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct file_status host_file_status(const char *path, int descriptor)
{
    struct stat status;
    if (path ? stat(path, &status) : fstat(descriptor, &status))
        return (struct file_status){.type = FILE_MISSING};
    const enum file_type type = S_ISREG(status.st_mode)   ? FILE_REGULAR
                                : S_ISDIR(status.st_mode) ? FILE_DIRECTORY
                                : S_ISCHR(status.st_mode) ? FILE_CHARACTER_DEVICE
                                                          : FILE_OTHER;
    return (struct file_status){type, status.st_dev, status.st_ino};
}

size_t host_file_part(const char *path, uint64_t offset, void *bytes, size_t room)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return 0;
    const ssize_t count = pread(descriptor, bytes, room, (off_t)offset);
    close(descriptor);
    return count < 0 ? 0 : (size_t)count;
}

size_t host_link_content(const char *path, char *bytes, size_t room)
{
    const ssize_t count = readlink(path, bytes, room);
    return count < 0 ? 0 : (size_t)count;
}

const char *host_variable(const char *name)
{
    return getenv(name);
}

uint32_t host_process_id(void)
{
    return (uint32_t)getpid();
}

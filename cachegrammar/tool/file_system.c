/* The tool's side of destinations/host.h. */
#include "destinations/host.h"

#include "tool/valgrind_api.h"

struct file_status host_file_status(const char *path, int descriptor)
{
    struct vg_stat status;
    if (path ? sr_isError(VG_(stat)(path, &status)) : VG_(fstat)(descriptor, &status) != 0)
        return (struct file_status){.type = FILE_MISSING};
    const enum file_type type = VKI_S_ISREG(status.mode)   ? FILE_REGULAR
                                : VKI_S_ISDIR(status.mode) ? FILE_DIRECTORY
                                : VKI_S_ISCHR(status.mode) ? FILE_CHARACTER_DEVICE
                                                           : FILE_OTHER;
    return (struct file_status){type, status.dev, status.ino};
}

size_t host_file_part(const char *path, uint64_t offset, void *bytes, size_t room)
{
    const Int descriptor = VG_(fd_open)(path, VKI_O_RDONLY | VKI_O_NONBLOCK | OPEN_LARGE_FILE, 0);
    if (descriptor < 0)
        return 0;
    const Int count = VG_(lseek)(descriptor, (Off64T)offset, VKI_SEEK_SET) < 0
                          ? 0
                          : VG_(read)(descriptor, bytes, (Int)room);
    VG_(close)(descriptor);
    return count < 0 ? 0 : (size_t)count;
}

size_t host_link_content(const char *path, char *bytes, size_t room)
{
    const SSizeT count = VG_(readlink)(path, bytes, room);
    return count < 0 ? 0 : (size_t)count;
}

const char *host_variable(const char *name)
{
    return VG_(getenv)(name);
}

uint32_t host_process_id(void)
{
    return (uint32_t)VG_(getpid)();
}

#include "destinations/target.h"

enum {
    MAX_LINKS = 40
};

static struct file_status status_beside(struct file_name name, const char *relative)
{
    file_name_cut(&name, file_name_directory_length(&name));
    file_name_add(&name, relative);
    return status_of(name.text);
}

/* By its directory, a process's fd in /proc, which has many names. Other paths lead through /proc
 * to ordinary files. */
static bool names_descriptor(const struct file_name *name)
{
    return same_file(status_beside(*name, "."), status_beside(*name, "../fdinfo/../fd"));
}

struct file_name target_name(const char *path)
{
    struct file_name name = {"", 0};
    file_name_add(&name, path);
    for (int links = 0; links < MAX_LINKS; links++) {
        char content[FILE_NAME_BYTES];
        const size_t length = host_link_content(name.text, content, sizeof content);
        if (!length || names_descriptor(&name))
            break;
        file_name_cut(&name, content[0] == '/' ? 0 : file_name_directory_length(&name));
        file_name_add_part(&name, content, length);
    }
    return name;
}

enum target_kind target_kind(const char *path)
{
    const enum file_type type = status_of(path).type;
    if (type == FILE_CHARACTER_DEVICE)
        return TARGET_DEVICE;
    const struct file_name name = target_name(path);
    return type == FILE_OTHER || names_descriptor(&name) ? TARGET_STREAM : TARGET_FILE;
}

bool target_is_shared(const char *one, const char *other)
{
    const struct file_status status = status_of(one);
    if (status.type)
        return status.type != FILE_CHARACTER_DEVICE && same_file(status, status_of(other));
    const struct file_name first = target_name(one), second = target_name(other);
    return same_file(status_beside(first, "."), status_beside(second, ".")) &&
           same_text(first.text + file_name_directory_length(&first),
                     second.text + file_name_directory_length(&second));
}

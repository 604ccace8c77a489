#include "symbols/image.h"

#include "base/debug_file.h"
#include "destinations/host.h"
#include "symbols/lines.h"
#include "symbols/symbol_table.h"
#include "text/messages.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    ARM_PROFILE_TAG = 7
};

static void read_segments(struct image *image)
{
    size_t file_bytes = 0;
    const char *bytes = elf_rawfile(image->elf, &file_bytes);
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(image->elf, i, &segment); i++) {
        if (segment.p_type == PT_LOAD && segment.p_memsz)
            *ARRAY_PUSH(image->segments) = segment;
        if (segment.p_type == PT_INTERP && segment.p_offset < file_bytes &&
            memchr(bytes + segment.p_offset, '\0', file_bytes - segment.p_offset))
            image->interpreter = bytes + segment.p_offset;
    }
}

/* The attribute follows "aeabi", the head of the file's attributes, two names and a number. */
static char read_arm_profile(Elf *elf)
{
    enum {
        HEAD_BYTES = 16
    };
    GElf_Shdr header;
    Elf_Scn *section = elf_section_of_type(elf, SHT_ARM_ATTRIBUTES, &header);
    const Elf_Data *data = section ? elf_rawdata(section, NULL) : NULL;
    const char *bytes = data ? data->d_buf : NULL;
    for (size_t at = HEAD_BYTES; bytes && at + 1 < data->d_size; at += 2) {
        if (bytes[at] == ARM_PROFILE_TAG)
            return bytes[at + 1];
        if (bytes[at] != ARM_PROFILE_TAG - 1) /* not the architecture's number, but a name */
            at += strnlen(bytes + at + 1, data->d_size - at - 1);
    }
    return 0;
}

static int open_for_reading(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

/* It closes the descriptor. Null if the file cannot be read. */
static Elf *read_elf(int descriptor)
{
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(descriptor, ELF_C_READ_MMAP_PRIVATE, NULL);
    if (elf && elf_cntl(elf, ELF_C_FDREAD)) {
        elf_end(elf);
        elf = NULL;
    }
    close(descriptor);
    return elf;
}

static Elf *read_debug_file(const char *path)
{
    struct message why = {""};
    struct elf_file *own = elf_file_open(path, host_file_part),
                    *debug = own ? debug_file_find(own, NULL, &why) : NULL;
    const int descriptor = debug ? open_for_reading(debug->path) : -1;
    if (*why.text)
        warning("%s", why.text);
    elf_file_close(own);
    elf_file_close(debug);
    return descriptor < 0 ? NULL : read_elf(descriptor);
}

struct image *image_open(const char *path, struct message *why)
{
    const int descriptor = open_for_reading(path);
    if (descriptor < 0) {
        SAY(why, "cannot read ", path, ": ", strerror(errno));
        return NULL;
    }
    struct image *image = allocate(1, sizeof *image);
    image->elf = read_elf(descriptor);
    const bool is_elf = gelf_getehdr(image->elf, &image->header);
    if (!is_elf || image->header.e_type == ET_REL) {
        SAY(why, path,
            is_elf ? " has not been linked, so it has no addresses yet" : " is not an ELF file");
        image_close(image);
        return NULL;
    }
    image->path = realpath(path, NULL);
    if (!image->path)
        image->path = format_text("%s", path);
    if (image->header.e_machine == EM_ARM)
        image->arm_profile = read_arm_profile(image->elf);
    read_segments(image);
    image->debug = read_debug_file(image->path);
    symbol_table_read(image);
    return image;
}

struct image *image_open_or_fail(const char *path)
{
    struct message why = {""};
    struct image *image = image_open(path, &why);
    if (!image)
        fail("%s", why.text);
    return image;
}

void image_close(struct image *image)
{
    if (image->lines)
        lines_destroy(image->lines);
    ARRAY_FREE(image->segments);
    ARRAY_FREE(image->functions.list);
    ARRAY_FREE(image->variables.list);
    ARRAY_FREE(image->modes.list);
    ARRAY_FREE(image->aliases.list);
    ARRAY_FREE(image->all.list);
    for (size_t i = 0; i < image->overlays.count; i++)
        ARRAY_FREE(image->overlays.at[i].functions.list);
    ARRAY_FREE(image->overlays);
    elf_end(image->debug);
    elf_end(image->elf);
    for (size_t i = 0; i < image->expanded.count; i++)
        free(image->expanded.at[i]);
    ARRAY_FREE(image->expanded);
    free(image->path);
    free(image);
}

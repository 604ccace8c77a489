#include "tool/object_files.h"

#include "base/debug_file.h"
#include "destinations/host.h"
#include "tool/text.h"

enum {
    SECTION_IS_COMPRESSED = 0x800,
    BY_ZLIB = 1,
    BY_ZSTD = 2,
    GNU_HEAD_BYTES = 12, /* of a .zdebug section: "ZLIB", and the size with its top byte first */
    MOST_SECTION_BYTES = 1 << 30
};

struct known_object {
    struct vg_stat status; /* a library may be built anew, and loaded again */
    struct object_files files;
};

static bool has_zstd(const struct elf_file *file)
{
    for (size_t i = 0; file && i < file->sections.count; i++) {
        const struct elf_section *section = &file->sections.at[i];
        uint8_t type[4];
        if (section->flags & SECTION_IS_COMPRESSED &&
            host_file_part(file->path, section->offset, type, sizeof type) == sizeof type &&
            elf_file_number(file, type, sizeof type) == BY_ZSTD)
            return true;
    }
    return false;
}

static struct object_files open_files(const char *path)
{
    struct message why = {""};
    struct object_files files = {.own = elf_file_open(path, host_file_part)};
    if (files.own)
        files.debug = debug_file_find(files.own, VG_(clo_extra_debuginfo_path), &why);
    const struct elf_file *packed = has_zstd(files.own)     ? files.own
                                    : has_zstd(files.debug) ? files.debug
                                                            : NULL;
    if (!VALGRIND_READS_ZSTD && !*why.text && packed)
        SAY(&why, "the code of ", path, " has no names, as Valgrind before 3.25 cannot read ",
            "debug sections that are compressed with zstd. Link with ",
            "--compress-debug-sections=zlib, or run: objcopy --decompress-debug-sections ",
            packed->path, packed == files.own ? "" : ", and renew any debug link to that file");
    if (*why.text) {
        struct text line = {0};
        text_add_printable(&line, why.text);
        VG_(umsg)("Warning: %s\n", text_string(&line));
        text_free(&line);
    }
    return files;
}

struct object_files object_files_of(const char *path)
{
    static ARRAY(struct known_object) known;
    struct vg_stat now;
    if (sr_isError(VG_(stat)(path, &now)))
        return (struct object_files){0};
    for (size_t i = 0; i < known.count; i++) {
        const struct known_object *object = &known.at[i];
        if (object->status.ino == now.ino && object->status.mtime == now.mtime &&
            object->status.mtime_nsec == now.mtime_nsec && object->files.own &&
            same_text(object->files.own->path, path))
            return object->files;
    }
    const struct object_files files = open_files(path);
    if (files.own)
        *ARRAY_PUSH(known) = (struct known_object){now, files};
    return files;
}

/* By its name, as VG_(find_DebugInfo) knows only the section .text. */
const DebugInfo *object_files_info(Addr address, const char *path)
{
    const DebugInfo *object = VG_(find_DebugInfo)(VG_(current_DiEpoch)(), address);
    if (object)
        return object;
    while ((object = VG_(next_DebugInfo)(object)) &&
           !VG_STREQ(VG_(DebugInfo_get_filename)(object), path))
        continue;
    return object;
}

const struct elf_file *object_files_with(struct object_files files, const char *section)
{
    if (files.debug && elf_file_section(files.debug, section))
        return files.debug;
    return files.own && elf_file_section(files.own, section) ? files.own : NULL;
}

static struct file_part unpack(uint64_t method, uint64_t bytes, const uint8_t *from, size_t count)
{
    if (bytes > MOST_SECTION_BYTES)
        return (struct file_part){0};
    const struct file_part part = file_part_create((size_t)bytes);
    if (method == BY_ZLIB &&
        tinfl_decompress_mem_to_mem(part.at, part.bytes, from, count, TINFL_ZLIB_AT_ONCE) == bytes)
        return part;
#if VALGRIND_READS_ZSTD
    if (method == BY_ZSTD && ZSTD_decompress(part.at, part.bytes, from, count) == bytes)
        return part;
#endif
    file_part_free(part);
    return (struct file_part){0};
}

struct file_part object_files_section(struct object_files files, const char *section)
{
    const struct elf_file *file = object_files_with(files, section);
    if (!file)
        return (struct file_part){0};
    const struct elf_section *header = elf_file_section(file, section);
    const struct file_part raw = elf_file_read(file, header->offset, header->bytes);
    const bool is_gnu = !same_text(header->name, section);
    if (!is_gnu && !(header->flags & SECTION_IS_COMPRESSED))
        return raw;
    const unsigned word = file->word_bytes, head = is_gnu ? GNU_HEAD_BYTES : 3 * word;
    struct file_part part = {0};
    if (raw.bytes > head)
        part = unpack(is_gnu ? BY_ZLIB : elf_file_number(file, raw.at, 4),
                      is_gnu ? __builtin_bswap64(elf_file_number(file, raw.at + 4, 8))
                             : elf_file_number(file, raw.at + word, word),
                      raw.at + head, raw.bytes - head);
    file_part_free(raw);
    return part;
}

#include "base/debug_file.h"

#include "base/checksum.h"

enum {
    SECTION_OF_NOTES = 7,
    NOTE_HEAD_BYTES = 12,
    NOTE_BUILD_ID = 3,
    LONGEST_BUILD_ID = 64,
    PIECE_BYTES = 1 << 20
};

/* As a path below .build-id: "ab/cdef". Empty if there is none. */
struct build_id {
    char text[2 * LONGEST_BUILD_ID + 2];
};

struct search {
    const struct elf_file *object;
    struct build_id id;
    const char *link; /* null if there is none */
    uint32_t checksum;
    struct message directory; /* of the object, without a last slash */
    struct elf_file *found;
    struct message stale;
};

static uint64_t padded(uint64_t bytes)
{
    return (bytes + 3) / 4 * 4;
}

static struct build_id id_among(const struct elf_file *file, struct file_part notes)
{
    struct build_id id = {""};
    for (uint64_t at = 0; at + NOTE_HEAD_BYTES <= notes.bytes && !*id.text;) {
        const uint8_t *note = notes.at + at, *owner = note + NOTE_HEAD_BYTES;
        const uint64_t owner_bytes = elf_file_number(file, note, 4),
                       bytes = elf_file_number(file, note + 4, 4);
        at += NOTE_HEAD_BYTES + padded(owner_bytes);
        if (at + bytes <= notes.bytes && bytes <= LONGEST_BUILD_ID &&
            elf_file_number(file, note + 8, 4) == NOTE_BUILD_ID &&
            same_text((const char *)owner, "GNU"))
            for (size_t i = 0, length = 0; i < 2 * bytes; i++) {
                if (i == 2)
                    id.text[length++] = '/';
                id.text[length++] =
                    "0123456789abcdef"[notes.at[at + i / 2] >> (i % 2 ? 0 : 4) & 15];
            }
        at += padded(bytes);
    }
    return id;
}

/* A linker script may have given the note's section any name. */
static struct build_id id_of(const struct elf_file *file)
{
    struct build_id id = {""};
    for (size_t i = 0; i < file->sections.count && !*id.text; i++) {
        const struct elf_section *section = &file->sections.at[i];
        if (section->type != SECTION_OF_NOTES)
            continue;
        const struct file_part notes = elf_file_read(file, section->offset, section->bytes);
        id = id_among(file, notes);
        file_part_free(notes);
    }
    return id;
}

static uint32_t checksum_of(const struct elf_file *file)
{
    struct {
        struct checksum checksum;
        uint8_t piece[PIECE_BYTES];
    } *work = host_alloc(sizeof *work);
    checksum_begin(&work->checksum);
    size_t got;
    for (uint64_t at = 0; (got = file->read(file->path, at, work->piece, PIECE_BYTES)); at += got)
        checksum_add(&work->checksum, work->piece, got);
    const uint32_t value = work->checksum.value;
    host_free(work, sizeof *work);
    return value;
}

/* A file that is found by build ID must have that ID, and one found by link the link's checksum. */
static void try_path(struct search *search, const char *root, const char *middle, bool by_id)
{
    if (search->found || !(by_id ? *search->id.text : search->link != NULL))
        return;
    struct message path = {""};
    if (by_id)
        SAY(&path, root, middle, "/.build-id/", search->id.text, ".debug");
    else
        SAY(&path, root, middle, "/", search->link);
    struct elf_file *file = same_text(path.text, search->object->path)
                                ? NULL
                                : elf_file_open(path.text, search->object->read);
    if (!file)
        return;
    if (by_id ? same_text(id_of(file).text, search->id.text)
              : checksum_of(file) == search->checksum) {
        search->found = file;
        return;
    }
    search->stale = path;
    elf_file_close(file);
}

/* `within` is the object's directory, as its own system sees it. Packages for a merged /usr may
 * still file under /lib what lies in /usr/lib. */
static void try_tree(struct search *search, const char *tree, const char *within)
{
    static const char usr[] = "/usr/";
    try_path(search, tree, "", true);
    try_path(search, tree, within, false);
    if (text_begins_with(within, usr) && within[sizeof usr - 1])
        try_path(search, tree, within + sizeof usr - 2, false);
}

/* Each directory above the object may be the root of its system, as a sysroot is. */
static void try_everywhere(struct search *search, const char *extra)
{
    const char *directory = search->directory.text;
    for (size_t i = 0, length = text_length(directory); i <= length; i++) {
        if (i < length && directory[i] != '/')
            continue;
        struct message tree = {""};
        say_part(&tree, directory, i);
        SAY(&tree, "/usr/lib/debug");
        try_tree(search, tree.text, directory + i);
    }
    try_path(search, directory, "", false);
    try_path(search, directory, "/.debug", false);
    if (extra)
        try_tree(search, extra, directory);
}

struct elf_file *debug_file_find(const struct elf_file *object, const char *extra,
                                 struct message *why)
{
    if (elf_file_section(object, ".symtab") && elf_file_section(object, ".debug_info"))
        return NULL;
    struct search search = {.object = object, .id = id_of(object)};
    const struct file_part link = elf_file_read_section(object, ".gnu_debuglink");
    const uint64_t name_bytes = link.at ? padded(text_length((const char *)link.at) + 1) : 0;
    if (name_bytes + sizeof search.checksum <= link.bytes) {
        search.link = (const char *)link.at;
        search.checksum = (uint32_t)elf_file_number(object, link.at + name_bytes, 4);
    }
    size_t length = text_length(object->path);
    while (length && object->path[--length] != '/')
        continue;
    say_part(&search.directory, object->path, length);
    try_everywhere(&search, extra);
    if (!search.found && *search.stale.text)
        SAY(why, search.stale.text, " is not used: it is from another build than ", object->path);
    file_part_free(link);
    return search.found;
}

#include "tool/dwarf_files.h"

#include "tool/dwarf_numbers.h"

/* From DWARF 5 on, a list begins with the layout of its rows. */
static void take_rows(dwarf_paths *paths, struct dwarf_bytes *bytes, const struct dwarf_unit *unit)
{
    const uint64_t columns = dwarf_take(bytes, 1);
    const struct dwarf_bytes layout = *bytes;
    for (uint64_t i = 0; i < 2 * columns; i++)
        dwarf_take_leb128(bytes);
    const uint64_t count = dwarf_take_leb128(bytes);
    for (uint64_t rows = smaller64(count, (uint64_t)(bytes->end - bytes->at)); rows; rows--) {
        struct dwarf_path *path = ARRAY_PUSH(*paths);
        struct dwarf_bytes column = layout;
        for (uint64_t i = 0; i < columns; i++) {
            const uint64_t content = dwarf_take_leb128(&column);
            const struct dwarf_value value =
                dwarf_take_value(bytes, unit, dwarf_take_leb128(&column));
            if (content == CONTENT_PATH)
                path->name = dwarf_string(unit, value);
            else if (content == CONTENT_DIRECTORY_INDEX)
                path->directory = value.number;
        }
    }
}

/* Before that they are numbered from 1, and a file has its directory, time and size. */
static void take_names(dwarf_paths *paths, struct dwarf_bytes *bytes, bool are_files)
{
    *ARRAY_PUSH(*paths) = (struct dwarf_path){0};
    for (const char *name; *(name = dwarf_take_string(bytes));) {
        *ARRAY_PUSH(*paths) = (struct dwarf_path){name, are_files ? dwarf_take_leb128(bytes) : 0};
        for (int i = 0; are_files && i < 2; i++)
            dwarf_take_leb128(bytes);
    }
}

struct dwarf_files dwarf_files_read(const struct dwarf_unit *unit)
{
    enum {
        FIELDS_OF_VERSION_2 = 4 /* of one byte each, up to the count of opcodes */
    };
    const struct dwarf_value table = unit->root.values[DWARF_STMT_LIST];
    struct dwarf_files files = {.working_directory =
                                    dwarf_string(unit, unit->root.values[DWARF_COMP_DIR])};
    if (!table.form)
        return files;
    struct dwarf_bytes bytes = dwarf_section_at(unit->file, DWARF_LINE, table.number);
    struct dwarf_unit own = *unit; /* the assembler may have chosen another version and width */
    own.offset_bytes = dwarf_take_length(&bytes);
    const uint64_t version = dwarf_take(&bytes, 2);
    dwarf_take(&bytes,
               (version >= 5 ? 2 : 0) + own.offset_bytes + FIELDS_OF_VERSION_2 + (version >= 4));
    dwarf_take(&bytes, dwarf_take(&bytes, 1) - 1); /* the opcodes' lengths */
    if (version >= 5) {
        take_rows(&files.directories, &bytes, &own);
        take_rows(&files.files, &bytes, &own);
    } else {
        take_names(&files.directories, &bytes, false);
        take_names(&files.files, &bytes, true);
    }
    return files;
}

void dwarf_files_add_path(struct text *path, const struct dwarf_files *files, uint64_t number)
{
    if (number >= files->files.count || !files->files.at[number].name)
        return;
    const struct dwarf_path file = files->files.at[number];
    const char *directory = file.directory < files->directories.count
                                ? files->directories.at[file.directory].name
                                : NULL;
    if (*file.name != '/' && (!directory || *directory != '/') && files->working_directory)
        text_add(path, "%s/", files->working_directory);
    if (*file.name != '/' && directory)
        text_add(path, "%s/", directory);
    text_add(path, "%s", file.name);
}

/* The source files that a unit's line table lists. */
#ifndef CACHEGRAMMAR_TOOL_DWARF_FILES_H
#define CACHEGRAMMAR_TOOL_DWARF_FILES_H

#include "tool/dwarf.h"
#include "tool/text.h"

struct dwarf_path {
    const char *name;   /* null if unknown */
    uint64_t directory; /* of a file */
};

typedef ARRAY(struct dwarf_path) dwarf_paths;

struct dwarf_files {
    const char *working_directory;
    dwarf_paths directories, files;
};

struct dwarf_files dwarf_files_read(const struct dwarf_unit *unit);

/* Adds the path, spelt as Valgrind spells that of a line; or nothing if there is no such file. */
void dwarf_files_add_path(struct text *path, const struct dwarf_files *files, uint64_t number);

#endif

/* The files of a program or library: itself, and its separate debug file. */
#ifndef CACHEGRAMMAR_TOOL_OBJECT_FILES_H
#define CACHEGRAMMAR_TOOL_OBJECT_FILES_H

#include "base/elf_file.h"
#include "tool/valgrind_api.h"

/* Either may be null. */
struct object_files {
    const struct elf_file *own, *debug;
};

/* They last for the whole run. The first call for a file warns if its debug information cannot be
 * used. */
struct object_files object_files_of(const char *path);

/* What Valgrind knows of the object that has the address and the path; or null. */
const DebugInfo *object_files_info(Addr address, const char *path);

/* The one that has the section, the debug file first; or null. */
const struct elf_file *object_files_with(struct object_files files, const char *section);

/* The bytes of a section such as ".debug_info", uncompressed. They are null if there are none, or
 * if they cannot be read. Give them to file_part_free. */
struct file_part object_files_section(struct object_files files, const char *section);

#endif

/* The files that no output may replace or add to, under whatever name. Any ELF file or #! script is
 * one, and so is a redirected standard stream. The caller lists the rest. */
#ifndef CACHEGRAMMAR_DESTINATIONS_PROTECTED_FILES_H
#define CACHEGRAMMAR_DESTINATIONS_PROTECTED_FILES_H

#include "base/array.h"

enum protection {
    PROTECT_INPUT,
    PROTECT_ADDEND,  /* an input that its sum may replace, though nothing may be appended to it */
    PROTECT_OUTPUT,  /* only from being replaced: whoever names /dev/stdout means to share it */
    PROTECT_ARGUMENT /* what any part of a word names, unless that is a profile or a recording */
};

struct protected_file {
    enum protection protection;
    const char *role; /* such as "the program" */
    const char *name; /* null if it is known by its descriptor */
    int descriptor;
};

/* Zeroed, it is empty. */
struct protected_files {
    ARRAY(struct protected_file) list;
};

/* The texts are not copied. */
void protected_files_add(struct protected_files *files, enum protection protection,
                         const char *role, const char *name);
void protected_files_add_open(struct protected_files *files, enum protection protection,
                              const char *role, int descriptor);

/* Null, or the role of the file that writing `output` would harm. A null `output` is what is
 * printed, which the user may send to any file but a listed input. */
const char *protected_files_role(const struct protected_files *files, const char *output);

#endif

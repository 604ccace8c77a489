/* What an image tells of its libraries and its assembly code. -ffunction-sections and
 * -fdata-sections do not reach those, so a symbol there may have no section of its own name. */
#ifndef CACHEGRAMMAR_PLACEMENT_PREBUILT_H
#define CACHEGRAMMAR_PLACEMENT_PREBUILT_H

#include "symbols/image.h"

/* The functions of one object file that may share its .text. */
struct shared_text {
    struct address_range range;
    char *files; /* patterns for the linker, each followed by a space; "" if it cannot be named */
};

struct prebuilt {
    ARRAY(struct shared_text) texts;
    ARRAY(uint64_t) variables; /* the addresses of those that share a section */
};

struct prebuilt prebuilt_read(struct image *image);
void prebuilt_free(struct prebuilt *prebuilt);

/* Null where a function has a section of its own, or gets one when it is compiled again. */
const struct shared_text *prebuilt_text(const struct prebuilt *prebuilt, uint64_t address);

/* Whether the variable may share its section. */
bool prebuilt_has_variable(const struct prebuilt *prebuilt, const struct image_symbol *symbol);

#endif

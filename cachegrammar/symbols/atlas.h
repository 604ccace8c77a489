/* Which images lie where in a program's memory, and so what its addresses are called. */
#ifndef CACHEGRAMMAR_SYMBOLS_ATLAS_H
#define CACHEGRAMMAR_SYMBOLS_ATLAS_H

#include "profile/catalog.h"
#include "symbols/image.h"

struct loaded_image {
    struct image *image;
    uint64_t offset; /* that is added to the file's addresses */
};

/* With its catalog and the rest zeroed, it is empty and ready. It owns no image. */
struct atlas {
    struct catalog *catalog;
    ARRAY(struct loaded_image) images; /* a later one hides an earlier one */
};

/* Null if none has the address. */
const struct loaded_image *atlas_image(const struct atlas *atlas, uint64_t address);

/* The location of an instruction. */
uint32_t atlas_locate(const struct atlas *atlas, uint64_t address);

/* Null unless a function begins there. */
const struct image_symbol *atlas_function_at(const struct atlas *atlas, uint64_t address);

/* Whether a function that begins there has a name that matches, be it an alias. */
bool atlas_entry_matches(const struct atlas *atlas, uint64_t address, const char *pattern);

struct variable_visitor {
    void (*add)(void *context, struct variable variable, struct address_range range);
    void (*add_alias)(void *context, uint32_t name); /* of the one that was added last */
    void *context;
};

/* Its functions and variables; of firmware, the stack and the heap too. A later one lies over an
 * earlier one. */
void atlas_visit_variables(const struct atlas *atlas, struct loaded_image loaded,
                           const struct variable_visitor *visitor);

#endif

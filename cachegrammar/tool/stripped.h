/* Divides code that has no symbols into functions. */
#ifndef CACHEGRAMMAR_TOOL_STRIPPED_H
#define CACHEGRAMMAR_TOOL_STRIPPED_H

#include "tool/valgrind_api.h"

struct stripped_place {
    uint32_t start; /* as location_is_stripped has it; 0 if the object is not known */
    bool is_entry;
};

/* `object` is the name, in the catalog, of the file that holds the address. */
struct stripped_place stripped_place(Addr address, uint32_t object, const char *path);

#endif

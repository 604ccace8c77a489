/* From code addresses to the catalog's locations. Asked when code is translated, so that code
 * which is later unloaded keeps its names. */
#ifndef CACHEGRAMMAR_TOOL_NAMES_H
#define CACHEGRAMMAR_TOOL_NAMES_H

#include "profile/catalog.h"
#include "tool/inlining.h"

/* Remembers the last lookup, since neighbours mostly share their names. Start from zero for each
 * superblock: it points into debug information, which may be gone by the next. */
struct names_memo {
    const char *symbol, *file, *directory;
    Addr next_address;
    struct location location;
    uint32_t number; /* of `location` */
    uint32_t symbol_name, object;
    bool is_unnamed_entry; /* of a function that has no symbol */
    /* With --callers and --inlined-functions: the functions that the code was inlined into, as a
     * path. */
    uint32_t inlined_into;
    struct inlining_memo inlining;
};

struct catalog *names_catalog(void);

/* The location of an instruction, named as Cachegrind names it. */
uint32_t names_locate(struct names_memo *memo, Addr address, UInt bytes);

/* The same without regard to inlined functions. It is not added to the catalog. */
struct location names_of_symbol_and_line(Addr address);

/* The location of the function that it was inlined into, or else itself. */
uint32_t names_outermost(uint32_t location);

/* The name that a location has in a call path. */
uint32_t names_as_caller(struct location location);

/* The same, but stripped code has its address, as in a report. */
uint32_t names_for_people(struct location location);

#endif

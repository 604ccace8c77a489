/* Names, source locations, call paths and variables, each stored once and known by its number.
 *
 * Numbers are dense, in order of first use, and an entry refers only to earlier ones. Entry 0 of
 * each kind exists from the start: the name "???", the location with that name throughout and
 * line 0, the path with no callers, and the variable that stands for none. */
#ifndef CACHEGRAMMAR_PROFILE_CATALOG_H
#define CACHEGRAMMAR_PROFILE_CATALOG_H

#include "setup/grid.h"

struct catalog;

struct location {
    uint32_t object, file, function; /* names */
    uint32_t line;                   /* see location_is_stripped */
    uint32_t inlined_at; /* in a call graph: the location of the call that this code stands for */
};

/* Then its `line` is where the function, or else a stretch of code, begins in the object. */
static inline bool location_is_stripped(struct location location)
{
    return location.object && !location.function && !location.file;
}

/* Of the source; 0 if unknown. */
static inline uint32_t location_line(struct location location)
{
    return location_is_stripped(location) ? 0 : location.line;
}

enum {
    STRIPPED_STRETCH_BYTES = 256
};

struct path {
    uint32_t caller; /* the name of the nearest calling function */
    uint32_t outer;  /* the path of the callers beyond it */
    /* The rest only in a call graph. */
    uint32_t call, callee; /* locations; the second is the function's entry, or 0 if unknown */
    bool is_tail_call;
};

struct variable {
    uint32_t name, symbol, object, file; /* names */
    /* Tells apart symbols that are otherwise alike; of a stack, its thread. */
    uint32_t ordinal;
    enum variable_kind kind;
};

/* A heap variable has none, and keeps its element type in that field. */
static inline uint32_t variable_symbol(struct variable variable)
{
    return variable.kind == VARIABLE_HEAP ? 0 : variable.symbol;
}

struct catalog *catalog_create(void);
void catalog_destroy(struct catalog *catalog);

/* A name is any bytes but NUL. */
uint32_t catalog_add_name(struct catalog *catalog, const char *text);
uint32_t catalog_add_location(struct catalog *catalog, struct location location);
uint32_t catalog_add_path(struct catalog *catalog, struct path path);
uint32_t catalog_add_variable(struct catalog *catalog, struct variable variable);

void catalog_replace_variable(struct catalog *catalog, uint32_t number, struct variable variable);

uint32_t catalog_name_count(const struct catalog *catalog);
uint32_t catalog_location_count(const struct catalog *catalog);
uint32_t catalog_path_count(const struct catalog *catalog);
uint32_t catalog_variable_count(const struct catalog *catalog);

/* The text stays where it is for as long as the catalog lives. */
const char *catalog_name(const struct catalog *catalog, uint32_t name);
struct location catalog_location(const struct catalog *catalog, uint32_t location);
struct path catalog_path(const struct catalog *catalog, uint32_t path);
struct variable catalog_variable(const struct catalog *catalog, uint32_t variable);

/* Further names of a static or a function follow it, as variables that differ from it only in
 * `name` and never lie anywhere. */
bool catalog_is_alias(const struct catalog *catalog, uint32_t variable);

#endif

/* What a linker script can move of a trace's variables and functions, and by which names. */
#ifndef CACHEGRAMMAR_PLACEMENT_INPUTS_H
#define CACHEGRAMMAR_PLACEMENT_INPUTS_H

#include "placement/layout.h"
#include "placement/prebuilt.h"

struct input {
    const char *obstacle;           /* why it must stay, as it goes on after "it"; or null */
    uint32_t group;                 /* the first variable of those that move only together */
    uint64_t bytes;                 /* that it needs, where that is more than its size; else 0 */
    const struct shared_text *text; /* or null */
    bool is_by_hand;                /* a linker script alone does not move it */
};

struct inputs {
    struct input *at; /* by variable, as is the next */
    const struct image_symbol **symbols;
    struct image *image; /* of the target; null if there is none */
    struct prebuilt prebuilt;
    struct image_symbols by_name; /* of the trace and of the image */
    ARRAY(char *) texts;
};

static inline bool is_first_stack(struct variable variable)
{
    return variable.kind == VARIABLE_STACK && variable.ordinal == 1;
}

/* The trace has been read to its end, and is left there. `target` is the path of --layout or null.
 */
struct inputs inputs_survey(struct trace *trace, const struct layout *layout, const char *target);
void inputs_free(struct inputs *inputs);

/* Lists for the linker, in which a space follows each word. Release them with free. */
struct input_names {
    char *symbols;  /* as they end the names of sections */
    char *files;    /* that may hold it; "" for any */
    char *excluded; /* files that hold a namesake */
};

/* Of a variable with a symbol and no obstacle. */
struct input_names inputs_name(const struct inputs *inputs, const struct catalog *catalog,
                               uint32_t variable);

#endif

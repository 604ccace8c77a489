/* The code that QEMU has translated, and the files that it came from. */
#ifndef CACHEGRAMMAR_QEMU_PROGRAM_H
#define CACHEGRAMMAR_QEMU_PROGRAM_H

#include "qemu/calls.h"
#include "setup/arguments.h"
#include "traces/weaver.h"

/* One of QEMU's blocks. */
struct code {
    const struct instruction *instructions;
    uint32_t count;
    enum instruction_set set;
    bool counts_alone, is_in_image, has_elusive;
    struct arrival arrival;
    struct exit exit;
    struct departure departure;
};

/* With the first four set and the rest zeroed, it is ready. */
struct program {
    struct weaver *weaver;
    struct image *main; /* null until a Linux program's is known */
    struct option_list toggles;
    bool has_variables;

    ARRAY(struct code) codes; /* by number */
    struct arena instructions;
    ARRAY(struct image *) files; /* that it has opened */
    ARRAY(bool) has_matched;     /* by toggle */
    ARRAY(uint64_t) fault_handlers;
};

/* These two take the words of a message. */
void program_add_code(struct program *program, const uint64_t *words, uint32_t count,
                      bool counts_alone);
void program_add_object(struct program *program, const uint64_t *words, uint32_t count);

/* Of Cortex-M firmware, from its table of vectors. */
void program_find_handlers(struct program *program, struct calls *calls);
bool program_is_fault_handler(const struct program *program, uint64_t address);

void program_free(struct program *program);

#endif

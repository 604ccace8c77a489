/* The tool's command line, as setup/options.h has it. */
#ifndef CACHEGRAMMAR_TOOL_OPTIONS_H
#define CACHEGRAMMAR_TOOL_OPTIONS_H

#include "setup/arguments.h"

enum {
    CORES_AS_MANY_AS_HELP = 0
};

struct options {
    struct arguments typed;
    struct setup setup;
    const char *out_file;
    const char *record;   /* null without --record */
    const char *lineage;  /* null, or what the program before an exec told this one */
    const char *handover; /* null, or where `run` waits for profiles to print */
    bool prints;          /* no -q was given */
    struct option_list toggles, wrappers;
    uint32_t callers;
    bool collect_atstart;
    bool fixed_stack;
    bool instr_atstart;
    bool inlined_functions;
    bool partial;
    bool record_forks;
    uint32_t cores;
};

/* Fixed by options_read. */
extern struct options options;

static inline bool options_follow_calls(void)
{
    return options.callers || options.setup.has_call_graph || options.toggles.values.count;
}

/* Before Valgrind reads the command line, and after. */
void options_register(void);
void options_read(uint64_t available_bytes);

/* Leaves out Valgrind's own greeting and farewell, but not our summary. */
void options_quieten_valgrind(void);

/* Both say what is wrong with an option, and exit: for a value that cannot be right, and for a file
 * that cannot be written. */
_Noreturn void options_refuse(const char *name, const char *value, const char *reason);
_Noreturn void options_fail(const char *name, const char *value, const char *reason);

#endif

/* All that is asked of a simulation, live or on a trace. */
#ifndef CACHEGRAMMAR_SETUP_SETUP_H
#define CACHEGRAMMAR_SETUP_SETUP_H

#include "setup/model.h"
#include "setup/sweep.h"

/* The smallest page of any platform of ours. A larger one is several of these. */
enum {
    MAPPING_PAGE_BITS = 12,
    MAPPING_PAGE_BYTES = 1 << MAPPING_PAGE_BITS
};

#define CHOICES "auto|always|never"
enum choice {
    CHOICE_AUTO,
    CHOICE_ALWAYS,
    CHOICE_NEVER
};

#define ROWS_PATHS "auto|portable|avx2|avx512|neon"
enum rows_path {
    ROWS_AUTO,
    ROWS_PORTABLE,
    ROWS_AVX2,
    ROWS_AVX512,
    ROWS_NEON
};

/* How the answer is reached. None of these changes a result. */
struct tuning {
    uint64_t grammar_bytes; /* shared evenly by the grids */
    uint32_t chunk_length;
    enum choice grammar, summaries, spread;
    enum rows_path rows;
    bool strip;
    bool has_spreading_cores; /* for what must be divided before the run */
};

enum {
    /* With fewer cores, the front end and the other streams have a use for them all. */
    SPREADING_CORES = 3
};

struct variable_setup {
    bool are_kept;
    /* For trying placements: fetches and uncounted accesses have their variables too. */
    bool are_tried;
    /* Null, or what is added to the addresses of each variable. */
    const uint64_t *shifts;
    uint32_t shift_count;
    bool moves_code;
};

struct setup {
    bool is_hierarchy; /* `model` is simulated, and not `sweep` */
    struct model model;
    struct sweep sweep;
    bool causes, physical_tags; /* of a sweep */
    bool private_caches;
    bool has_call_graph;
    struct variable_setup variables;
    struct tuning tuning;
};

struct setup setup_defaults(void);

/* As sweep_grids, or as variants_grids. */
uint32_t setup_grids(const struct setup *setup, struct grid grids[SWEEP_MAX_GRIDS]);

/* The cache that stands for the stream in results; 0 bytes if there is none. */
struct geometry setup_reference(const struct setup *setup, enum stream stream);

/* As model_say, for a sweep too. */
void setup_say_model(struct message *text, const struct setup *setup);

#endif

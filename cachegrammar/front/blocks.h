/* The blocks of the program, and what is needed to turn their records into batches of accesses.
 *
 * A block is bound to the context that runs it: its accesses are laid out once, with their sites,
 * ready to be copied. A record then costs one count and a few vector moves, and access totals come
 * from those counts. */
#ifndef CACHEGRAMMAR_FRONT_BLOCKS_H
#define CACHEGRAMMAR_FRONT_BLOCKS_H

#include "front/block_set.h"
#include "front/bypass.h"
#include "front/footprints.h"
#include "front/variables.h"

struct block {
    const struct step *steps;
    uint32_t first_stop;
    uint16_t step_count, stop_count;
    uint8_t fetch_count, data_count; /* that its bindings lay out */
    bool folds;
    bool stepwise; /* its accesses differ from run to run, or are too many to lay out */
};

/* One block in one context. */
struct binding {
    uint64_t context;
    uint32_t block;
    /* The fetches' addresses, the fetches' ops, the data ops, then the runs of each stop.
     * For a stepwise block, the op of each step. */
    uint64_t words[];
};

/* No context has this number. */
#define CONTEXT_UNBOUND UINT64_MAX

struct stop {
    uint64_t context; /* of its binding; CONTEXT_UNBOUND sends a record down the slow path */
    uint64_t runs;    /* not yet credited to its binding */
    union {
        const uint64_t *data_ops; /* in its binding; null if it has none */
        uint64_t lone_op;         /* for FIRST_SITE */
    };
    uint32_t block;
    uint32_t footprint;              /* from its first binding on, if there are any */
    uint8_t fetch_count, data_count; /* up to this stop */
    uint8_t block_fetch_count;
    bool always_fetches; /* whatever its footprint says */
    bool is_lone; /* the block is one access without a location, as those of a text trace are */
};

/* A fetch within the line of the fetch before it hits and changes nothing, and so is only counted.
 */
struct folding {
    uint32_t line_bytes;     /* the smallest of any cache that sees fetches; 0 keeps every fetch */
    bool across_data;        /* data accesses between the two cannot disturb that line */
    bool keeps_accessors;    /* the fetches that a data access may follow */
    uint32_t footprint_sets; /* as footprints_init takes them */
    const struct bypass *bypass;
    const struct variables *variables; /* or null */
};

struct blocks {
    ARRAY(struct block) all; /* from 1 */
    ARRAY(struct stop) stops;
    struct block_set set;

    ARRAY(struct binding *) bindings;
    struct index binding_index;
    struct arena binding_memory;

    struct sites *sites;
    struct folding folding;
    struct footprints footprints;
    uint64_t fetches_run, data_run;
    uint64_t steps_named;
};

void blocks_init(struct blocks *blocks, struct sites *sites, struct folding folding);
void blocks_free(struct blocks *blocks);

/* Returns its first stop. Equal steps give the same stops again. */
uint32_t blocks_add(struct blocks *blocks, const struct step *steps, uint32_t count);

/* Of the last step that a record with this stop ran; 0 for a stop of no block. */
uint32_t blocks_location(const struct blocks *blocks, uint32_t stop);

/* Gives the stop, which is not lone, its binding for the context. */
void blocks_bind(struct blocks *blocks, struct stop *stop, uint64_t context);

/* Where a record of a stepwise block has got to. */
struct step_cursor {
    const struct stop *stop;
    const uint64_t *address_word;
    uint32_t step;
    uint32_t stops_left;
};

/* Adds a bound, stepwise record's accesses to the batch. False if the batch filled up first. */
bool blocks_step(struct blocks *blocks, struct step_cursor *cursor, struct batch *batch);

/* Counts runs that were not taken through a stop. */
void blocks_count(struct blocks *blocks, uint32_t site, enum step_kind kind, uint64_t runs);

/* Brings the sites' access totals up to date. */
void blocks_settle(struct blocks *blocks);

/* Settles, and drops every binding. */
void blocks_unbind(struct blocks *blocks);

#endif

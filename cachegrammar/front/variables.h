/* Knows which variable lies where, and charges each data access to the one that has its first byte.
 * It also marks what is bypassed by name, and moves variables for another layout. */
#ifndef CACHEGRAMMAR_FRONT_VARIABLES_H
#define CACHEGRAMMAR_FRONT_VARIABLES_H

#include "base/range_map.h"
#include "front/batch.h"
#include "front/sites.h"
#include "setup/setup.h"

struct variable_state {
    uint64_t shift;
    uint64_t lowest; /* address that a counted access had */
    uint64_t last;   /* address of its latest piece */
    uint64_t live_bytes, most_bytes;
    enum variable_kind kind;
    bool is_bypassed, is_alias;
};

enum {
    VARIABLES_PAGE_HINTS = 1 << 11,
    VARIABLES_WORD_HINTS = 1 << 15,
    VARIABLES_MEMOS = 1 << 12,
    VARIABLES_GUESSES = 1 << (64 - OP_POSITION_SHIFT)
};

/* An instruction mostly accesses the piece of memory that it did last time. Zeroed, a guess is
 * true: the uncounted site keeps its seat where there is no variable. */
struct variable_guess {
    uint64_t key; /* the variable, then the tag */
    uint32_t piece;
    uint32_t change;       /* that xor gives the tag its seat */
    uint64_t hits, lowest; /* since the sites and the variable were last told */
};

struct variables {
    const struct setup *setup;
    struct sites *sites;
    struct range_map map;
    ARRAY(struct variable_state) all;
    size_t charged[2]; /* of each stream of the batch */
    uint32_t page_hints[VARIABLES_PAGE_HINTS], word_hints[VARIABLES_WORD_HINTS];
    /* Zeroed, one is true, as a guess is. */
    struct seat_memo {
        uint64_t key;
        uint32_t seat;
    } memos[VARIABLES_MEMOS];
    struct variable_guess guesses[VARIABLES_GUESSES];
};

/* Null unless the setup keeps variables. Both arguments must outlive it. */
struct variables *variables_create(const struct setup *setup, struct sites *sites);
void variables_destroy(struct variables *variables);

void variables_add(struct variables *variables, const char *name, enum variable_kind kind);

/* The variable that was added last is another name of the one before it. */
static inline void variables_join_alias(struct variables *variables)
{
    struct variable_state *alias = &variables->all.at[variables->all.count - 1], *owner = alias;
    for (alias->is_alias = true; owner->is_alias;)
        owner--;
    owner->is_bypassed |= alias->is_bypassed;
}

/* Takes a placement record. The batch holds the accesses that came before it. */
void variables_place(struct variables *variables, struct batch *batch, const uint64_t *record);

/* Before the batch is emptied. */
void variables_charge(struct variables *variables, struct batch *batch);

/* Brings the sites' access totals up to date. */
void variables_settle(struct variables *variables);

/* Before seats change hands. */
void variables_forget_seats(struct variables *variables);

/* Whether fetches are told apart by their functions. */
static inline bool variables_sort_fetches(const struct setup *setup)
{
    return *setup->model.bypass.names || setup->variables.are_tried || setup->variables.moves_code;
}

/* Whether one fetch of these steps may stand for those after it in its line. */
bool variables_allow_folding(const struct variables *variables, const struct step *steps,
                             uint32_t count);

uint64_t variables_shift_at(const struct variables *variables, uint64_t address);

/* Its size; of the heap, the most that was live; of a stack, the depth that was used. */
uint64_t variables_bytes(const struct variables *variables, uint32_t variable);

#endif

/* Defines KERNEL_SYMBOL from the row operations of the file that includes this. */
#include "forest/simulate.h"
#include "front/repeat_loops.h"
#include "front/strip_loops.h"
#include "hierarchy/draw_loop.h"
#include "stacks/lru_loop.h"

const struct kernel KERNEL_SYMBOL = {KERNEL_NAME,
                                     {expand_records, expand_lone_accesses, strip_accesses,
                                      pick_accesses, find_misses, cut_passage, passage_matches,
                                      recall_passage},
                                     {simulate_touches, apply_summary, count_one},
                                     run_lru_stack,
                                     draw_ways};

/* The front end's loops, which loops.h writes once on the row operations. kernels/ compiles
 * them for each instruction set. */
#ifndef CACHEGRAMMAR_FRONT_KERNEL_H
#define CACHEGRAMMAR_FRONT_KERNEL_H

#include "front/blocks.h"
#include "front/passage.h"
#include "front/reference.h"
#include "front/strip.h"

struct front_kernel {
    /* Adds records to the batch. Returns at `end`, when the batch is full, or at a record whose
     * stop is not bound to the context. */
    const uint64_t *(*expand)(struct blocks *blocks, uint64_t context, const uint64_t *record,
                              const uint64_t *end, struct batch *batch);

    /* The same for lone accesses, which are of that site. Stops at any other record. */
    const uint64_t *(*expand_lone)(struct blocks *blocks, uint32_t site, const uint64_t *record,
                                   const uint64_t *end, struct batch *batch);

    /* Strips accesses from `first` on. Returns where to go on if `touches` fills up. */
    size_t (*strip)(struct strip *strip, const struct accesses *accesses, size_t first,
                    struct touches *touches);

    /* Finds the accesses of which the strip keeps any touch; `touches` is scratch. */
    void (*pick)(struct strip *strip, const struct accesses *accesses, struct touches *touches,
                 struct picks *kept);

    /* Adds to `misses`. */
    void (*find_misses)(struct reference *reference, struct touches *touches, struct picks *misses);

    /* Goes on with the cutter's passage. Returns its end; or null, with all records taken. */
    const uint64_t *(*cut)(struct cutter *cutter, const struct stop *stops, const uint64_t *record,
                           const uint64_t *end);

    /* Whether the words are those of a passage, or of a part of one. Reads a few past both. */
    bool (*matches)(const uint64_t *known, const uint64_t *words, size_t count);

    /* The batch must have room. */
    void (*recall)(const struct passage *passage, struct batch *batch);
};

#endif

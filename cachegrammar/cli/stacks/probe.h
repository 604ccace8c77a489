/* An analysis of one stream at one line size, to which a router brings that stream's accesses.
 * An analysis embeds a probe as its first member. */
#ifndef CACHEGRAMMAR_CLI_STACKS_PROBE_H
#define CACHEGRAMMAR_CLI_STACKS_PROBE_H

#include "cli/stacks/pages.h"
#include "cli/trace/access.h"
#include "core/touch.h"

/* The blocks, named as they are tagged, become clean, and may miss at their next touch too. */
struct block_upkeep {
    uint64_t first, last;
    bool invalidates;
};

struct probe;
struct router;

/* `caches` is what `open` returned: empty caches, for one thread if caches are private. Counts are
 * kept in the probe, and outlive them. */
struct probe_kind {
    void *(*open)(struct probe *probe);
    void (*close)(void *caches);
    void (*run)(struct probe *probe, void *caches, const struct access *accesses, size_t count);
    void (*upkeep)(void *caches, struct block_upkeep upkeep);
    void (*forget_counts)(struct probe *probe);
};

struct probe {
    const struct probe_kind *kind;
    enum stream stream;
    uint32_t line_bits;
    /* The router fills in these two. */
    const struct router *router;
    struct pages *pages; /* null unless tags are physical */
};

static inline struct probe probe_make(const struct probe_kind *kind, enum stream stream,
                                      uint32_t line_bytes)
{
    return (struct probe){kind, stream, .line_bits = log2_of_power(line_bytes)};
}

/* The last byte of the access, as a cache with such lines sees it. */
ALWAYS_INLINE uint64_t access_last_byte(const struct access *access, uint32_t line_bits)
{
    if (LIKELY(!access->helper))
        return access->last;
    return access->address +
           (helper_cut((uint32_t)(access->last - access->address) + 1, 1U << line_bits) - 1);
}

ALWAYS_INLINE bool access_dirties(const struct access *access)
{
    return access->kind >= ACCESS_WRITE;
}

/* COUNTER_FETCHES, COUNTER_READS or COUNTER_WRITES. */
ALWAYS_INLINE enum counter access_counter(const struct access *access)
{
    return access->kind == ACCESS_MODIFY ? COUNTER_READS : (enum counter)access->kind;
}

#endif

#include "front/bypass.h"

struct sifting {
    const struct bypass *bypass;
    struct batch *batch;
    struct sites *sites;
    struct bypassed *counts;
};

/* A fetch that bypasses has no lead, and what is kept never overtakes what is still to be read. */
ALWAYS_INLINE void sift_access(void *context, enum stream stream, uint64_t address, uint64_t op)
{
    const struct sifting *sifting = context;
    struct batch *batch = sifting->batch;
    enum step_kind kind = tag_kind((uint32_t)op);
    uint32_t site = tag_site((uint32_t)op);
    const bool bypasses =
        (op & OP_BYPASSED) || bypass_has(sifting->bypass, kind, address - op_lead(op));
    if (!bypasses || (stream == STREAM_I && sifting->bypass->shows_fetches)) {
        if (stream == STREAM_I)
            accesses_add(
                &batch->fetches, address,
                op + (((uint64_t)batch->data.count - op_position(op)) << OP_POSITION_SHIFT));
        else
            accesses_add(&batch->data, address, op);
    }
    if (bypasses && site != SITE_UNCOUNTED) {
        uint64_t bytes = last_byte(address, op_extent(op) + 1) - address + 1;
        sifting->sites->all.at[site].accesses[kind]--;
        sifting->sites->all.at[site].bypassed_fetches += kind == STEP_FETCH;
        sifting->counts->of[counter_of_kind(kind)]++;
        sifting->counts->of[COUNTER_BYTES_IN] += kind == STEP_WRITE ? 0 : bytes;
        sifting->counts->of[COUNTER_BYTES_OUT] += kind & TAG_DIRTIES ? bytes : 0;
    }
}

void bypass_sift(const struct bypass *bypass, struct batch *batch, const struct picks all[2],
                 struct sites *sites, struct bypassed *counts)
{
    batch->fetches.count = batch->data.count = 0;
    batch_merge(batch, &all[STREAM_I], &all[STREAM_D], sift_access,
                &(struct sifting){bypass, batch, sites, counts});
}

#include "hierarchy/writers.h"

void writers_visit_owners(const struct writers *writers, uint32_t place, uint64_t dirty,
                          owner_visitor *visit, void *context)
{
    for (const struct writer *writer = &writers->latest.at[place]; writer && dirty;
         writer = writer->earlier ? &writers->earlier.at[writer->earlier - 1] : NULL) {
        if (writer->caches & dirty)
            visit(context, writer->site, writer->caches & dirty);
        dirty &= ~writer->caches;
    }
}

struct copying {
    struct writers *to;
    uint32_t place;
};

/* Owners share no cache, so their order does not matter. */
static void copy_owner(void *context, uint32_t site, uint64_t caches)
{
    const struct copying *copying = context;
    writers_expect(copying->to, 1);
    writers_note(copying->to, copying->place, site, caches);
}

void writers_copy_owners(struct writers *to, uint32_t to_place, const struct writers *from,
                         uint32_t from_place, uint64_t dirty)
{
    writers_visit_owners(from, from_place, dirty, copy_owner, &(struct copying){to, to_place});
}

void writers_clear(struct writers *writers, size_t places)
{
    __builtin_memset(writers->latest.at, 0, places * sizeof *writers->latest.at);
    writers->earlier.count = 0;
}

void writers_replace_all(struct writers *writers, size_t places, uint32_t site)
{
    for (size_t place = 0; place < places; place++)
        writers->latest.at[place].site = site;
    for (size_t i = 0; i < writers->earlier.count; i++)
        writers->earlier.at[i].site = site;
}

void writers_free(struct writers *writers)
{
    ARRAY_FREE(writers->latest);
    ARRAY_FREE(writers->earlier);
}

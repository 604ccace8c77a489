/* The back end of a bank: first-level caches of one stream, which depend on no other. */
#ifndef CACHEGRAMMAR_HIERARCHY_BANK_BACKEND_H
#define CACHEGRAMMAR_HIERARCHY_BANK_BACKEND_H

#include "front/backend.h"
#include "hierarchy/bank.h"

/* Whether a bank can be the model's cache of that stream, with so many ways. */
bool bank_backend_suits(const struct model *model, enum stream stream, uint32_t ways);

/* Takes 1 to BANK_MAX_CACHES. With `reports_losses`, it does so for the model's own among them. */
struct backend *bank_backend_create(const struct model *model, enum stream stream,
                                    const struct geometry *caches, uint32_t count,
                                    bool reports_losses, draw_loop *draw);

/* For a bank of equal caches that different sites go past; see bank_plan. Only misses are right. */
void bank_backend_set_bypassing(struct backend *backend, const uint64_t *by_site);
uint64_t bank_backend_misses(const struct backend *backend, uint32_t site, uint32_t cache);

#endif

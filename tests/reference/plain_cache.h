/* One LRU, write-allocate, write-back cache, simulated in the plainest way. It shares no code with
 * the product, and is the source of the values that tests expect. */
#ifndef CACHEGRAMMAR_TESTS_PLAIN_CACHE_H
#define CACHEGRAMMAR_TESTS_PLAIN_CACHE_H

#include <stdbool.h>
#include <stdint.h>

struct plain_cache;

struct plain_outcome {
    bool missed;         /* in any of the lines that the access covers */
    uint32_t writebacks; /* lines that turned dirty */
    uint32_t pseudonyms; /* lines that moved from another set; only plain_tagged.h has any */
};

struct plain_cache *plain_cache_create(uint32_t sets, uint32_t ways, uint32_t line_bytes);
void plain_cache_destroy(struct plain_cache *cache);

struct plain_outcome plain_cache_access(struct plain_cache *cache, uint64_t address, uint32_t bytes,
                                        bool dirties);

void plain_cache_empty(struct plain_cache *cache);

/* The lines keep their places in the LRU order, and miss when next used. */
void plain_cache_invalidate(struct plain_cache *cache, uint64_t first, uint64_t last);

/* The lines become clean. */
void plain_cache_copy_back(struct plain_cache *cache, uint64_t first, uint64_t last);

#endif

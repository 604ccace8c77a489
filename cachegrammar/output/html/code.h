/* The page's functions, with their source and their calls, as page/profile.js declares them. */
#ifndef CACHEGRAMMAR_OUTPUT_HTML_CODE_H
#define CACHEGRAMMAR_OUTPUT_HTML_CODE_H

#include "output/html/excerpt.h"
#include "output/html/pack.h"

/* Only the functions that the page needs are in its list. */
struct page_functions {
    const struct results *results;
    json_t *list;
    uint32_t *places; /* by function, plus one */
};

/* Sets the outline's "functions", "files", "tree" and "calls". Release `places` with free. */
struct page_functions code_describe(struct pack *pack, json_t *outline,
                                    const struct excerpt_options *options);

/* Its place in the list, which it joins if need be. */
json_int_t code_place(const struct page_functions *functions, const struct function *function);

#endif

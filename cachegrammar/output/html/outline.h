/* What the page knows of a profile: an Outline, as page/profile.js declares it, and rows of counts.
 *
 * The first row is the whole program's, and the outline has the numbers of the others. */
#ifndef CACHEGRAMMAR_OUTPUT_HTML_OUTLINE_H
#define CACHEGRAMMAR_OUTPUT_HTML_OUTLINE_H

#include "output/html/excerpt.h"
#include "output/html/pack.h"

/* Adds the rows to an empty pack, and returns the outline. `baseline` is null, or to compare with.
 */
json_t *outline_create(struct pack *pack, const struct results *results,
                       const struct results *baseline, const struct excerpt_options *options);

#endif

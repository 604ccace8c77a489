/* The line of the summary that is being put together, and the figures that go into it. */
#ifndef CACHEGRAMMAR_TOOL_SUMMARY_LINE_H
#define CACHEGRAMMAR_TOOL_SUMMARY_LINE_H

#include "base/numbers.h"
#include "tool/text.h"
#include "tool/totals.h"

enum {
    RATE_WIDTH = 7,
    RATE_COLUMNS = 8
};

extern struct text summary_line;

void line_print(void); /* and begins the next */
void line_pad_to(size_t column);
void line_add_right(size_t width, const char *word);
size_t line_column_width(const char *heading, uint64_t greatest);

struct word count_text(uint64_t count);
struct word short_size_text(uint64_t bytes);             /* as options take it: "32K" */
struct word rate_text(const struct cache_totals *cache); /* "-" for null */

#endif

/* Which character parts the fields of a file that --columns describes. */
#ifndef CACHEGRAMMAR_TRACES_FORMATS_SEPARATORS_H
#define CACHEGRAMMAR_TRACES_FORMATS_SEPARATORS_H

#include "traces/formats/format.h"

enum {
    SEPARATORS_MAX = 6
};

static inline bool is_separator(uint8_t byte)
{
    static const bool separates[256] = {[','] = true, [';'] = true, [':'] = true, ['|'] = true};
    return separates[byte];
}

/* In the rest of the line, outside quotes. */
uint32_t separators_count(const uint8_t *at, uint8_t separator);

/* Those that may part this heading or first record, the likeliest first. Returns how many. */
size_t separators_list(const uint8_t *start, const struct columns *columns,
                       uint8_t list[SEPARATORS_MAX]);

#endif

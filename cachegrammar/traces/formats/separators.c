#include "traces/formats/separators.h"

#include "traces/formats/scan.h"

#include <string.h>

uint32_t separators_count(const uint8_t *at, uint8_t separator)
{
    uint32_t count = 0;
    for (bool is_quoted = false; !ends_line(*at); at++) {
        is_quoted ^= *at == '"';
        count += !is_quoted && *at == separator;
    }
    return count;
}

static bool has_pair(const uint8_t *at, uint8_t first, uint8_t second)
{
    while (!ends_line(*at) && (at[0] != first || at[1] != second))
        at++;
    return !ends_line(*at);
}

/* Where every field is named, blanks and separators may be mixed, and tabs may only align. */
static bool parts_named_fields(const uint8_t *start, uint8_t separator)
{
    const uint8_t *first = skip_spaces_quickly(start), *at = first;
    while (*at > ' ' && !is_separator(*at))
        at++;
    if (at == first || *skip_spaces_quickly(at) != separator)
        return false;
    return separator != '\t' || !has_pair(at, '\t', '\t');
}

/* Tabs in the margins count only where other tabs, or nothing else, part the fields. */
static bool may_part(const uint8_t *start, const struct columns *columns, uint8_t separator)
{
    const uint32_t count = separators_count(start, separator);
    if (!count || count + 1 < columns->count)
        return false;
    if (!columns_have(columns, COLUMN_PASSED))
        return parts_named_fields(start, separator);
    if (separator != '\t')
        return true;
    const uint8_t *last = start;
    for (const uint8_t *at = start; !ends_line(*at); at++)
        last = classes[*at] == BLANK ? last : at;
    const uint8_t *first = skip_blanks(start);
    return (last > first && memchr(first, '\t', (size_t)(last - first))) ||
           (*start == '\t' && skip_field(first) > last);
}

/* The heading's separator comes first. A comma comes last, as numbers and text have commas, unless
 * the semicolon looks like the start of a comment. */
size_t separators_list(const uint8_t *start, const struct columns *columns,
                       uint8_t list[SEPARATORS_MAX])
{
    const uint8_t all[SEPARATORS_MAX] = {
        columns->separator, '\t', has_pair(start, ' ', ';') ? ',' : ';', '|', ',', ';'};
    size_t count = 0;
    for (size_t i = 0; i < SEPARATORS_MAX; i++)
        if (all[i] && may_part(start, columns, all[i]))
            list[count++] = all[i];
    return count;
}

#include "tool/summary_line.h"

#include "tool/valgrind_api.h"

struct text summary_line;

void line_print(void)
{
    VG_(umsg)("%s\n", text_string(&summary_line));
    text_cut(&summary_line, 0);
}

void line_pad_to(size_t column)
{
    while (summary_line.bytes.count < column)
        text_add(&summary_line, " ");
}

void line_add_right(size_t width, const char *word)
{
    size_t length = VG_(strlen)(word);
    line_pad_to(summary_line.bytes.count + (length < width ? width - length : 1));
    text_add(&summary_line, "%s", word);
}

struct word count_text(uint64_t count)
{
    struct word word;
    VG_(sprintf)(word.text, "%'llu", (ULong)count);
    return word;
}

struct word short_size_text(uint64_t bytes)
{
    struct word word = size_text(bytes);
    char *space = VG_(strchr)(word.text, ' ');
    space[0] = space[1];
    space[1] = '\0';
    return word;
}

struct word rate_text(const struct cache_totals *cache)
{
    struct word word = {"-"};
    if (!cache || !cache->accesses)
        return word;
    unsigned hundredths = (unsigned)((cache->misses * 20000 / cache->accesses + 1) / 2);
    if (!hundredths && cache->misses)
        return (struct word){"<0.01"};
    VG_(sprintf)(word.text, "%u.%02u", hundredths / 100, hundredths % 100);
    return word;
}

size_t line_column_width(const char *heading, uint64_t greatest)
{
    struct word widest = count_text(greatest);
    return VG_MAX(VG_(strlen)(heading), VG_(strlen)(widest.text)) + 2;
}

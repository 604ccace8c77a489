#include "tool/summary_functions.h"

#include "base/short_names.h"
#include "tool/names.h"
#include "tool/summary_line.h"

enum {
    LINE_WIDTH = 69, /* 80 with Valgrind's prefix */
    TOP_FUNCTIONS = 5,
    MIN_NAME_WIDTH = 24
};

static uint64_t first_level_misses(const struct function_totals *function)
{
    return function->misses[STREAM_I] + function->misses[STREAM_D] + function->misses[STREAM_U];
}

/* Fills `top` with names, worst first, and returns how many. */
static size_t find_top(const struct totals *totals, uint32_t top[TOP_FUNCTIONS + 1])
{
    const struct function_totals *functions = totals->functions.at;
    size_t count = 0;
    for (uint32_t name = 0; name < totals->functions.count; name++) {
        uint64_t misses = first_level_misses(&functions[name]);
        if (!misses)
            continue;
        size_t place = count;
        for (; place && first_level_misses(&functions[top[place - 1]]) < misses; place--)
            top[place] = top[place - 1];
        top[place] = name;
        count += count < TOP_FUNCTIONS;
    }
    return count;
}

static const char *own_name(uint32_t name)
{
    return name_without_return_type(catalog_name(names_catalog(), name));
}

/* Folded, but for what tells it from the others in the list. */
static void shorten(struct folded_name *folded, uint32_t name, const uint32_t *top, size_t count)
{
    struct folded_name other = {0};
    size_t offsets[TOP_FUNCTIONS], offset_count = 0;
    name_fold(folded, own_name(name), NULL, 0);
    for (size_t i = 0; i < count; i++) {
        name_fold(&other, own_name(top[i]), NULL, 0);
        if (VG_STREQ(other.text.at, folded->text.at))
            offsets[offset_count++] = names_common_length(own_name(name), own_name(top[i]));
    }
    name_fold(folded, own_name(name), offsets, offset_count);
    ARRAY_FREE(other.text);
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* A name that is still too long loses its middle. */
static void add_function_name(const char *name)
{
    const size_t room =
        VG_MAX(LINE_WIDTH, summary_line.bytes.count + MIN_NAME_WIDTH) - summary_line.bytes.count;
    struct text safe = {0};
    text_add_printable(&safe, name);
    const char *text = text_string(&safe);
    if (safe.bytes.count > room) {
        size_t start = room / 3, end = safe.bytes.count - (room - start - 3);
        while (start && continues_character(text[start]))
            start--;
        while (continues_character(text[end]))
            end++;
        text_add_bytes(&summary_line, text, start);
        text_add(&summary_line, "...");
        text += end;
    }
    text_add(&summary_line, "%s", text);
    text_free(&safe);
}

void summary_print_functions(const struct totals *totals)
{
    bool is_unified = totals_of_reference(totals, STREAM_U);
    const char *const headings[] = {is_unified ? "U1 misses" : "D1 misses", "I1 misses",
                                    "write-backs"};
    enum {
        COLUMNS = sizeof headings / sizeof *headings
    };
    uint32_t top[TOP_FUNCTIONS + 1];
    size_t count = find_top(totals, top);
    if (!count)
        return;
    uint64_t table[COLUMNS][TOP_FUNCTIONS];
    for (size_t row = 0; row < count; row++) {
        const struct function_totals *function = &totals->functions.at[top[row]];
        table[0][row] = function->misses[is_unified ? STREAM_U : STREAM_D];
        table[1][row] = function->misses[STREAM_I];
        table[2][row] = function->writebacks;
    }
    size_t widths[COLUMNS] = {0};
    line_print();
    for (size_t column = 0; column < COLUMNS; column += 1 + is_unified) {
        for (size_t row = 0; row < count; row++)
            widths[column] =
                VG_MAX(widths[column], line_column_width(headings[column], table[column][row]));
        line_add_right(widths[column], headings[column]);
    }
    text_add(&summary_line, "  function");
    line_print();
    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column < COLUMNS; column += 1 + is_unified)
            line_add_right(widths[column], count_text(table[column][row]).text);
        text_add(&summary_line, "  ");
        struct folded_name name = {0};
        shorten(&name, top[row], top, count);
        add_function_name(name.text.at);
        ARRAY_FREE(name.text);
        line_print();
    }
}

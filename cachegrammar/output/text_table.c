#include "output/text_table.h"

#include "text/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    GAP = 2,
    READABLE_NAME = 24, /* names are cut to this before a column is dropped */
    READABLE_FUNCTION = 40,
    READABLE_PATH = 14,
    SHORTEST_NAME = 10
};

void text_table_column(struct text_table *table, enum column_kind kind, const char *heading)
{
    char *safe = text_for_terminal(heading);
    size_t width = text_columns(safe);
    *ARRAY_PUSH(table->columns) = (struct text_column){safe, kind, width ? width : 1};
}

void text_table_cell(struct text_table *table, const char *bytes)
{
    struct text_column *column = &table->columns.at[table->cells.count % table->columns.count];
    char *safe = text_for_terminal(bytes);
    size_t width = text_columns(safe);
    if (width > column->width)
        column->width = width;
    *ARRAY_PUSH(table->cells) = safe;
}

void text_table_cellf(struct text_table *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    text_table_cell(table, text);
    free(text);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool has_functions(const struct text_table *table)
{
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.at[i].kind == COLUMN_FUNCTION)
            return true;
    return false;
}

/* The width of a column if names get `name` columns at most, and paths their share of that. */
static size_t capped(const struct text_table *table, const struct text_column *column, size_t name)
{
    size_t path = name * READABLE_PATH / (has_functions(table) ? READABLE_FUNCTION : READABLE_NAME);
    if (column->kind == COLUMN_PATH)
        return least(column->width, path > SHORTEST_NAME ? path : SHORTEST_NAME);
    bool flexible = column->kind == COLUMN_NAME || column->kind == COLUMN_FUNCTION ||
                    column->kind == COLUMN_FOLDED;
    return flexible ? least(column->width, name) : column->width;
}

static bool fits(const struct text_table *table, size_t name, size_t screen)
{
    size_t width = 0;
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.at[i].width)
            width += capped(table, &table->columns.at[i], name) + GAP;
    return width <= screen + GAP;
}

static void fit_screen(struct text_table *table)
{
    size_t screen = text_screen_columns();
    const size_t readable = has_functions(table) ? READABLE_FUNCTION : READABLE_NAME;
    for (size_t i = table->columns.count; i-- && !fits(table, readable, screen);)
        if (table->columns.at[i].kind == COLUMN_OPTIONAL)
            table->columns.at[i].width = 0;
    size_t name = 3 * screen + SHORTEST_NAME;
    while (name > SHORTEST_NAME && !fits(table, name, screen))
        name--;
    for (size_t i = 0; i < table->columns.count; i++)
        table->columns.at[i].width = capped(table, &table->columns.at[i], name);
}

/* Blanks are owed rather than printed, so that no line ends in them. */
static void print_cell(const struct text_column *column, const char *text, size_t *owed)
{
    if (!column->width)
        return;
    char *shown = text_shorten(text, column->width,
                               column->kind == COLUMN_PATH       ? TEXT_KEEP_END
                               : column->kind == COLUMN_FUNCTION ? TEXT_KEEP_ENDS
                                                                 : TEXT_KEEP_PLACE);
    size_t padding = column->width - text_columns(shown);
    bool right = column->kind == COLUMN_FIGURE || column->kind == COLUMN_OPTIONAL;
    *owed += right ? padding : 0;
    if (*shown) {
        printf("%*s%s", (int)*owed, "", shown);
        *owed = 0;
    }
    *owed += GAP + (right ? 0 : padding);
    free(shown);
}

/* Between words if it can be. */
static const char *fold_point(const char *text, size_t columns)
{
    const char *end = text_after_columns(text, columns);
    const char *first_word = text + strspn(text, " ");
    for (const char *blank = end; *end && blank > first_word; blank--)
        if (*blank == ' ')
            return blank;
    return end;
}

static void print_folded(const struct text_table *table, const char *text, size_t owed)
{
    size_t last = table->columns.count - 1;
    size_t indent = 0;
    for (size_t i = 0; i < last; i++)
        indent += table->columns.at[i].width ? table->columns.at[i].width + GAP : 0;
    for (; *text; owed = indent) {
        const char *rest = fold_point(text, table->columns.at[last].width);
        printf("%*s%.*s%s", (int)owed, "", (int)(rest - text), text, *rest ? "\n" : "");
        text = rest;
    }
}

void text_table_print(struct text_table *table)
{
    if (!table->wide)
        fit_screen(table);
    size_t count = table->columns.count;
    size_t owed = 0;
    for (size_t i = 0; i < count; i++) {
        print_cell(&table->columns.at[i], table->columns.at[i].heading, &owed);
        free(table->columns.at[i].heading);
    }
    for (size_t i = 0, column = 0; i < table->cells.count; i++) {
        if (!column) {
            putchar('\n');
            owed = 0;
        }
        if (table->columns.at[column].kind == COLUMN_FOLDED)
            print_folded(table, table->cells.at[i], owed);
        else
            print_cell(&table->columns.at[column], table->cells.at[i], &owed);
        free(table->cells.at[i]);
        column = column + 1 < count ? column + 1 : 0;
    }
    putchar('\n');
    ARRAY_FREE(table->columns);
    ARRAY_FREE(table->cells);
}

void text_print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *raw = format_text_list(format, arguments);
    va_end(arguments);
    char *text = text_for_terminal(raw);
    size_t screen = text_screen_columns();
    size_t used = 0;
    char *rest = text;
    for (const char *word; (word = strsep(&rest, " "));) {
        size_t width = text_columns(word);
        if (word != text) {
            bool fold = used + 1 + width > screen;
            fputs(fold ? "\n  " : " ", stdout);
            used = fold ? 2 : used + 1;
        }
        fputs(word, stdout);
        used += width;
    }
    putchar('\n');
    free(text);
    free(raw);
}

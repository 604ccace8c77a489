/* Aligned columns for people, on standard output. Cells may hold any bytes. Give them row by row.
 *
 * A table that is wider than the screen first shortens its names, then drops its optional columns.
 * Figures are never cut. */
#ifndef CACHEGRAMMAR_OUTPUT_TEXT_TABLE_H
#define CACHEGRAMMAR_OUTPUT_TEXT_TABLE_H

#include "base/array.h"
#include "text/messages.h"

enum column_kind {
    COLUMN_FIGURE,   /* right-aligned */
    COLUMN_OPTIONAL, /* a figure that may be dropped, the rightmost first */
    COLUMN_LABEL,    /* left-aligned */
    COLUMN_NAME,     /* left-aligned, and may lose its end, but not its source line */
    COLUMN_FUNCTION, /* left-aligned, and may lose its middle */
    COLUMN_PATH,     /* left-aligned, and may lose its start */
    COLUMN_FOLDED    /* the last only: left-aligned, and may go on in the lines below */
};

struct text_column {
    char *heading;
    enum column_kind kind;
    size_t width; /* 0 once dropped */
};

/* Zeroed, it is empty and ready. */
struct text_table {
    ARRAY(struct text_column) columns;
    ARRAY(char *) cells;
    bool wide; /* ignore the screen's width */
};

void text_table_column(struct text_table *table, enum column_kind kind, const char *heading);
void text_table_cell(struct text_table *table, const char *bytes);
void text_table_cellf(struct text_table *table, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints the table and empties it. */
void text_table_print(struct text_table *table);

/* Prose for people: made safe, and folded between words to the screen's width. */
void text_print(const char *format, ...) PRINTF_LIKE(1, 2);

#endif

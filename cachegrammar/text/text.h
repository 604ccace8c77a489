/* Names from users' programs are arbitrary bytes. These functions turn them into valid UTF-8,
 * writing each byte that cannot stay as \xNN. Release the results with free. */
#ifndef CACHEGRAMMAR_TEXT_TEXT_H
#define CACHEGRAMMAR_TEXT_TEXT_H

#include "system/memory.h"

/* Replaces only what is not UTF-8. For JSON, which escapes the rest itself. */
char *text_as_utf8(const char *bytes);

/* Also replaces control characters, and those that reorder or break a line. */
char *text_for_terminal(const char *bytes);

/* The rest take the results of text_for_terminal. */
size_t text_columns(const char *text);

/* What is left after as many characters as fit in the columns; not a copy. */
const char *text_after_columns(const char *text, size_t columns);

enum text_cut {
    TEXT_KEEP_START, /* "std::vector<in..." */
    TEXT_KEEP_END,   /* "...src/main.c" */
    TEXT_KEEP_ENDS,  /* "std::vec...::push_back" */
    TEXT_KEEP_PLACE  /* "...::add (shop.cpp:9)"; or the start, if it has no such place */
};

char *text_shorten(const char *text, size_t columns, enum text_cut cut);

/* Replaces a text from malloc with a longer one. */
void text_append(char **text, const char *format, ...) PRINTF_LIKE(2, 3);

/* What follows the last slash; not a copy. */
const char *text_base_name(const char *path);

/* The terminal's width, else $COLUMNS, else 80. */
size_t text_screen_columns(void);

#endif

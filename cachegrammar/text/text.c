#include "text/text.h"

#include "base/characters.h"
#include "base/numbers.h"
#include "system/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

#define ELLIPSIS "..."

enum {
    ESCAPE_BYTES = sizeof "\\xNN" - 1,
    ELLIPSIS_COLUMNS = sizeof ELLIPSIS - 1,
    USUAL_COLUMNS = 80
};

static char *escape(const char *bytes, bool for_terminal)
{
    char *text = allocate(strlen(bytes) + 1, ESCAPE_BYTES);
    for (char *to = text; *bytes;) {
        uint32_t character = 0;
        size_t length = character_decode(bytes, &character);
        if (!length || (for_terminal && character_disturbs_terminal(character))) {
            to += snprintf(to, ESCAPE_BYTES + 1, "\\x%02x", (uint8_t)*bytes++);
            continue;
        }
        while (length--)
            *to++ = *bytes++;
    }
    return text;
}

char *text_as_utf8(const char *bytes)
{
    return escape(bytes, false);
}

char *text_for_terminal(const char *bytes)
{
    return escape(bytes, true);
}

/* Passes one character and returns its width. */
static size_t advance(const char **text)
{
    uint32_t character = 0;
    size_t length = character_decode(*text, &character);
    *text += length ? length : 1;
    int columns = wcwidth((wchar_t)character);
    return columns < 0 ? 1 : (size_t)columns;
}

size_t text_columns(const char *text)
{
    size_t columns = 0;
    while (*text)
        columns += advance(&text);
    return columns;
}

const char *text_after_columns(const char *text, size_t columns)
{
    size_t used = 0;
    for (const char *next = text; *next && (used += advance(&next)) <= columns;)
        text = next;
    return text;
}

static const char *last_columns(const char *text, size_t columns)
{
    for (size_t left = text_columns(text); left > columns;)
        left -= advance(&text);
    return text;
}

/* What follows " (shop.cpp:9)" or " (libz.so+0x40)"; null if there is none. */
static const char *after_place(const char *text)
{
    for (const char *at = text; (at = strstr(at, " (")); at++) {
        const size_t length = strcspn(at + 1, " )");
        if (at[1 + length] == ')' && strcspn(at + 1, ".+") < length)
            return at + length + 2;
    }
    return NULL;
}

static char *shorten_to_place(const char *text, size_t columns)
{
    const char *end = after_place(text);
    char *head = format_text("%.*s", end ? (int)(end - text) : 0, text);
    char *shown = end && text_columns(head) + ELLIPSIS_COLUMNS > columns
                      ? text_shorten(head, columns, TEXT_KEEP_END)
                      : text_shorten(text, columns, TEXT_KEEP_START);
    free(head);
    return shown;
}

char *text_shorten(const char *text, size_t columns, enum text_cut cut)
{
    if (text_columns(text) <= columns)
        return format_text("%s", text);
    if (cut == TEXT_KEEP_PLACE)
        return shorten_to_place(text, columns);
    size_t room = columns > ELLIPSIS_COLUMNS ? columns - ELLIPSIS_COLUMNS : 0;
    if (cut == TEXT_KEEP_END)
        return format_text(ELLIPSIS "%s", last_columns(text, room));
    if (cut == TEXT_KEEP_START)
        return format_text("%.*s" ELLIPSIS, (int)(text_after_columns(text, room) - text), text);
    const size_t start = room / 3;
    return format_text("%.*s" ELLIPSIS "%s", (int)(text_after_columns(text, start) - text), text,
                       last_columns(text, room - start));
}

void text_append(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *more = format_text_list(format, arguments);
    va_end(arguments);
    char *longer = format_text("%s%s", *text, more);
    free(more);
    free(*text);
    *text = longer;
}

const char *text_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

size_t text_screen_columns(void)
{
    struct winsize window;
    if (!ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) && window.ws_col)
        return window.ws_col;
    const char *variable = getenv("COLUMNS");
    uint64_t columns = 0;
    if (variable && parse_number(variable, &columns) && columns && columns <= UINT16_MAX)
        return (size_t)columns;
    return USUAL_COLUMNS;
}

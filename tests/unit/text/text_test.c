#include "text/text.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

static bool jansson_takes(const char *text)
{
    json_t *string = json_string(text);
    json_decref(string);
    return string != NULL;
}

Test(text, keeps_exactly_what_is_utf8)
{
    static const uint8_t edges[] = {0,    'a',  0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0,
                                    0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xff};
    const size_t base = LENGTH_OF(edges);
    size_t wrong = 0;
    for (size_t number = 0; number < base * base * base * base; number++) {
        char bytes[5] = "";
        for (size_t i = 0, rest = number; i < 4; i++, rest /= base)
            bytes[i] = (char)edges[rest % base];
        char *text = text_as_utf8(bytes);
        wrong += !jansson_takes(text) || jansson_takes(bytes) != !strcmp(text, bytes);
        free(text);
    }
    cr_assert_eq(wrong, 0);
}

Test(text, shortens_by_columns)
{
    cr_assert_not_null(setlocale(LC_CTYPE, "C.UTF-8"));
    const struct {
        const char *text;
        size_t columns;
        enum text_cut cut;
        const char *expected;
    } cases[] = {
        {"abcdef", 6, TEXT_KEEP_START, "abcdef"},
        {"abcdefg", 6, TEXT_KEEP_START, "abc..."},
        {"abcdefg", 6, TEXT_KEEP_END, "...efg"},
        {"f(void (*)(int))", 9, TEXT_KEEP_PLACE, "f(void..."},
        {"load (a.c:9) <Item>", 18, TEXT_KEEP_PLACE, "load (a.c:9) <I..."},
        {"load (a.c:9) <Item>", 12, TEXT_KEEP_PLACE, "load (a.c:9)"},
        {"Shop::load (a.c:9) <Item>", 15, TEXT_KEEP_PLACE, "...load (a.c:9)"},
        {"\u65e5\u672c\u8a9e\u540d", 6, TEXT_KEEP_START, "\u65e5..."},
        {"\u65e5\u672c\u8a9e\u540d", 7, TEXT_KEEP_END, "...\u8a9e\u540d"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        char *shown = text_shorten(cases[i].text, cases[i].columns, cases[i].cut);
        cr_expect_str_eq(shown, cases[i].expected);
        free(shown);
    }
}

#include "tool/inlining.h"

#include "base/idioms.h"
#include "tool/text.h"

/* Adds what lies between the tag and the next one. */
static void add_element(struct text *text, const char *description, const char *tag)
{
    static const char *const entities[][2] = {{"&lt;", "<"}, {"&gt;", ">"}, {"&amp;", "&"}};
    const char *at = VG_(strstr)(description, tag);
    for (at = at ? at + VG_(strlen)(tag) : ""; *at && *at != '<';) {
        size_t length = VG_(strcspn)(at, "<&");
        text_add_bytes(text, at, length);
        at += length;
        if (*at != '&')
            continue;
        size_t i = 0;
        while (i + 1 < LENGTH_OF(entities) && entities[i][0][1] != at[1])
            i++;
        text_add_bytes(text, entities[i][1], 1);
        at += VG_(strlen)(entities[i][0]);
    }
}

static uint32_t take_name(struct catalog *catalog, struct text *text)
{
    const uint32_t name = text->bytes.count ? catalog_add_name(catalog, text_string(text)) : 0;
    text_cut(text, 0);
    return name;
}

/* Valgrind 3.19 tells of an inlined call only in words, and only its XML leaves no doubt. */
static struct location describe(struct catalog *catalog, Addr address, const InlIPCursor *cursor)
{
    static struct text text;
    const Bool was_xml = VG_(clo_xml);
    VG_(clo_xml) = True;
    const char *description = VG_(describe_IP)(VG_(current_DiEpoch)(), address, cursor);
    VG_(clo_xml) = was_xml;

    add_element(&text, description, "<fn>");
    struct location frame = {.function = take_name(catalog, &text)};
    if (!VG_(strstr)(description, "<file>/"))
        add_element(&text, description, "<dir>");
    if (text.bytes.count)
        text_add_bytes(&text, "/", 1);
    add_element(&text, description, "<file>");
    frame.file = take_name(catalog, &text);
    const char *line = VG_(strstr)(description, "<line>");
    frame.line = line ? (uint32_t)VG_(strtoull10)(line + sizeof "<line>" - 1, NULL) : 0;
    return frame;
}

void inlining_look_up(struct catalog *catalog, Addr address, inlined_frames *frames)
{
    frames->count = 0;
    InlIPCursor *cursor = VG_(new_IIPC)(VG_(current_DiEpoch)(), address);
    if (!cursor)
        return;
    do
        *ARRAY_PUSH(*frames) = describe(catalog, address, cursor);
    while (VG_(next_IIPC)(cursor));
    VG_(delete_IIPC)(cursor);
}

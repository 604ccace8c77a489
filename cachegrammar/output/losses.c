#include "output/losses.h"

#include "base/numbers.h"
#include "output/json_text.h"
#include "output/text_table.h"
#include "text/messages.h"
#include "text/text.h"
#include "text/units.h"

#include <stdlib.h>
#include <string.h>

enum {
    TEXT_TOP = 10
};

static int compare_losses(const void *left, const void *right)
{
    const struct loss *a = left, *b = right;
    if (a->bytes != b->bytes)
        return ORDER_OF(b->bytes, a->bytes);
    if (a->address != b->address)
        return ORDER_OF(a->address, b->address);
    return a->written_at != b->written_at ? ORDER_OF(a->written_at, b->written_at)
                                          : ORDER_OF(a->invalidated_at, b->invalidated_at);
}

static json_t *place_json(const struct catalog *catalog, uint32_t location)
{
    const struct location at = catalog_location(catalog, location);
    return json_pack("{so so sI}", "function", json_text(catalog_name(catalog, at.function)),
                     "file", json_text(catalog_name(catalog, at.file)), "line",
                     (json_int_t)location_line(at));
}

json_t *losses_json(const struct results *results)
{
    const struct profile *profile = &results->profile;
    const size_t count = profile->losses.list.count;
    struct loss *sorted = allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++)
        sorted[i] = profile->losses.list.at[i];
    qsort(sorted, count, sizeof *sorted, compare_losses);
    json_t *list = json_array();
    for (const struct loss *loss = sorted; loss < sorted + count; loss++)
        json_array_append_new(list, json_pack("{sI sI ss so so}", "bytes", (json_int_t)loss->bytes,
                                              "outside_bytes", (json_int_t)loss->outside_bytes,
                                              "address", hex_text(loss->address).text, "written_at",
                                              place_json(profile->catalog, loss->written_at),
                                              "invalidated_at",
                                              place_json(profile->catalog, loss->invalidated_at)));
    free(sorted);
    return list;
}

static const char *text_in(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static uint64_t count_in(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

/* Such as ", written in send (dma.c:12)"; nothing where the place is unknown. */
static void append_place(char **text, const char *verb, const json_t *place)
{
    if (count_in(place, "line"))
        text_append(text, ", %s in %s (%s:%s)", verb, text_in(place, "function"),
                    text_base_name(text_in(place, "file")),
                    number_text(count_in(place, "line")).text);
    else if (strcmp(text_in(place, "function"), "???") != 0)
        text_append(text, ", %s in %s", verb, text_in(place, "function"));
}

char *losses_sentence(const json_t *loss)
{
    char *text = format_text("%s bytes from %s on", units_count(count_in(loss, "bytes")).text,
                             text_in(loss, "address"));
    append_place(&text, "written", json_object_get(loss, "written_at"));
    append_place(&text, "invalidated", json_object_get(loss, "invalidated_at"));
    if (count_in(loss, "outside_bytes"))
        text_append(&text, "; %s of them lay outside the range",
                    units_count(count_in(loss, "outside_bytes")).text);
    return text;
}

void losses_warn(const json_t *lost, const char *subject)
{
    for (size_t i = 0; i < json_array_size(lost); i++) {
        char *sentence = losses_sentence(json_array_get(lost, i));
        warning("Lost data%s: %s", subject, sentence);
        free(sentence);
    }
}

void losses_print(const struct results *results, bool wide)
{
    json_t *list = losses_json(results);
    const size_t count = json_array_size(list), shown = wide || count < TEXT_TOP ? count : TEXT_TOP;
    if (count)
        puts("\nDirty lines that were invalidated; clean them first, or align the range:");
    for (size_t i = 0; i < shown; i++) {
        char *sentence = losses_sentence(json_array_get(list, i));
        text_print("  %s", sentence);
        free(sentence);
    }
    if (shown < count)
        printf("and %zu more; report --wide shows all\n", count - shown);
    json_decref(list);
}

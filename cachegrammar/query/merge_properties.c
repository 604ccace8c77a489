#include "query/merge_properties.h"

#include "base/numbers.h"
#include "profile/facts.h"
#include "query/comparable.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

#define OTHERS " (and others)"

static bool agreed(struct merge_inputs inputs, const struct profile_property *property)
{
    for (size_t i = 0; i < inputs.count; i++) {
        const char *value = results_property(inputs.at[i], property->key, NULL);
        if (!value || strcmp(value, property->value) != 0)
            return false;
    }
    return true;
}

static bool is_listed(const char *key)
{
    return !strcmp(key, "ending") || !strcmp(key, "counted");
}

static int compare_texts(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* Each value once, and sorted, so that sums of like runs agree whatever their order. */
static void put_listed_property(struct profile_writer *writer, struct merge_inputs inputs,
                                const char *key)
{
    ARRAY(char *) items = {0};
    for (size_t i = 0; i < inputs.count; i++)
        for (const char *rest = results_property(inputs.at[i], key, ""); *rest;) {
            int length = (int)strcspn(rest, ",");
            *ARRAY_PUSH(items) = format_text("%.*s", length, rest);
            rest += length + strspn(rest + length, FACTS_SEPARATOR);
        }
    if (!items.count)
        return;
    qsort(items.at, items.count, sizeof *items.at, compare_texts);
    char *list = format_text("%s", items.at[0]);
    for (size_t i = 1; i < items.count; i++)
        if (strcmp(items.at[i], items.at[i - 1]) != 0)
            text_append(&list, FACTS_SEPARATOR "%s", items.at[i]);
    profile_writer_property(writer, key, list);
    free(list);
    for (size_t i = 0; i < items.count; i++)
        free(items.at[i]);
    ARRAY_FREE(items);
}

/* Of the first input's properties, keeps those that all share, and what it was a profile of. */
static void put_common_properties(struct profile_writer *writer, struct merge_inputs inputs)
{
    const struct profile *first = &inputs.at[0]->profile;
    for (size_t i = 0; i < first->properties.count; i++) {
        const struct profile_property *property = &first->properties.at[i];
        const char *key = property->key;
        if (!strcmp(key, "producer") || !strcmp(key, "runs") || !strcmp(key, "partial") ||
            !strcmp(key, "variables") || is_listed(key))
            continue;
        if (agreed(inputs, property)) {
            profile_writer_property(writer, key, property->value);
        } else if (!strcmp(key, "command") || !strcmp(key, "trace")) {
            char *value =
                format_text("%s%s", property->value, strstr(property->value, OTHERS) ? "" : OTHERS);
            profile_writer_property(writer, key, value);
            free(value);
        }
    }
}

void merge_put_properties(struct profile_writer *writer, struct merge_inputs inputs)
{
    for (size_t i = 0; i < inputs.count; i++)
        for (size_t j = 0; j < i; j++)
            comparable_require_for_sum(inputs.at[j], inputs.at[i]);
    put_common_properties(writer, inputs);
    put_listed_property(writer, inputs, "ending");
    put_listed_property(writer, inputs, "counted");
    uint64_t runs = 0;
    const char *partial = NULL;
    for (size_t i = 0; i < inputs.count; i++) {
        uint64_t more = 1;
        parse_number(results_property(inputs.at[i], "runs", "1"), &more);
        runs += more;
        partial = results_property(inputs.at[i], "partial", partial);
    }
    profile_writer_property(writer, "producer", "merge");
    profile_writer_property(writer, "runs", number_text(runs).text);
    if (partial)
        profile_writer_property(writer, "partial", partial);
}

#include "output/remarks.h"

#include "output/text_table.h"
#include "profile/facts.h"
#include "text/units.h"

#include <stdio.h>
#include <string.h>

static char *add(struct remarks *remarks, const char *label)
{
    remarks->at[remarks->count].label = label;
    return remarks->at[remarks->count++].text;
}

struct remarks remarks_find(property_finder *find, const void *source)
{
    struct remarks remarks = {0};
    const char *partial = find(source, "partial"), *ending = find(source, "ending"),
               *counted = find(source, "counted"), *toggles = find(source, "toggles"),
               *unmatched = find(source, "unmatched"), *window = find(source, "window"),
               *devices = find(source, "devices");
    if (partial)
        snprintf(add(&remarks, "Partial"), REMARK_BYTES, "%s", partial);
    if (ending && strcmp(ending, ENDING_EXIT "0") != 0)
        snprintf(add(&remarks, "Ended by"), REMARK_BYTES, "%s", ending);
    if (counted && strcmp(counted, COUNTED_ALL) != 0)
        snprintf(add(&remarks, "Counted"), REMARK_BYTES, "only regions%s%s%s%s",
                 toggles ? ", by --toggle-collect=" : "", toggles ? toggles : "",
                 unmatched && *unmatched ? "; nothing matched " : "", unmatched ? unmatched : "");
    if (window)
        snprintf(add(&remarks, "Counted"), REMARK_BYTES, "only a part of the trace, by %s", window);
    if (devices)
        snprintf(add(&remarks, "Devices"), REMARK_BYTES,
                 "%s accesses to their registers bypass the caches, and are in no count", devices);
    return remarks;
}

static const char *find_in_profile(const void *results, const char *key)
{
    return results_property(results, key, NULL);
}

struct remarks remarks_of(const struct results *results)
{
    struct remarks remarks = remarks_find(find_in_profile, results);
    if (results->charged_to)
        snprintf(add(&remarks, "Charged to"), REMARK_BYTES, "the nearest caller in %s",
                 results->charged_to);
    if (results->profile.lost_bytes)
        snprintf(add(&remarks, "Lost data"), REMARK_BYTES,
                 "%s bytes of dirty lines were invalidated, and never written back",
                 units_count(results->profile.lost_bytes).text);
    return remarks;
}

void remarks_print(struct remarks remarks, const char *subject)
{
    for (const struct remark *remark = remarks.at; remark < remarks.at + remarks.count; remark++)
        if (subject)
            text_print("%s (%s): %s", remark->label, subject, remark->text);
        else
            text_print("%s: %s", remark->label, remark->text);
}

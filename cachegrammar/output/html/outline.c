#include "output/html/outline.h"

#include "output/html/code.h"
#include "output/html/values.h"
#include "output/losses.h"
#include "output/remarks.h"
#include "query/pairing.h"
#include "text/text.h"
#include "text/units.h"

#include <stdlib.h>
#include <string.h>

enum {
    LOSSES_NAMED = 3
};

static json_t *describe_properties(const struct profile *profile)
{
    json_t *properties = value_checked(json_array());
    for (size_t i = 0; i < profile->properties.count; i++) {
        struct profile_property property = profile->properties.at[i];
        value_append(properties,
                     json_pack("[oo]", value_text(property.key), value_text(property.value)));
    }
    return properties;
}

static json_t *describe_grids(const struct profile *profile)
{
    json_t *grids = value_checked(json_array());
    for (size_t i = 0; i < profile->grids.count; i++) {
        const struct grid *grid = &profile->grids.at[i].shape;
        json_t *object = value_checked(json_pack("{ss}", "stream", stream_name(grid->stream)));
        value_set(object, "lineBytes", json_integer(grid->line_bytes));
        value_set(object, "firstSets", json_integer(grid->first_sets));
        value_set(object, "setCounts", json_integer(grid->set_counts));
        value_set(object, "firstWays", json_integer(grid->first_ways));
        value_set(object, "wayCounts", json_integer(grid->way_counts));
        value_append(grids, object);
    }
    return grids;
}

static json_t *describe_references(const struct results *results)
{
    json_t *references = value_checked(json_array());
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        const struct cache *cache = results_reference(results, stream);
        if (!cache)
            continue;
        json_t *object = value_checked(json_pack("{ss}", "stream", stream_name(stream)));
        value_set(object, "sets", json_integer(cache->sets));
        value_set(object, "ways", json_integer(cache->geometry.ways));
        value_set(object, "lineBytes", json_integer(cache->geometry.line_bytes));
        value_append(references, object);
    }
    return references;
}

static void describe_variables(struct pack *pack, json_t *outline,
                               const struct page_functions *functions)
{
    const struct profile *profile = &pack->results->profile;
    json_t *variables = value_checked(json_array()), *uses = value_checked(json_array());
    value_set(outline, "variables", variables);
    value_set(outline, "uses", uses);
    if (!pack->results->has_variables)
        return;
    uint32_t *places = allocate(profile->variable_bytes.count, sizeof *places);
    struct groups all = groups_create(pack->results, GROUP_BY_VARIABLE, NULL);
    for (const struct group *group = all.list.at; group < all.list.at + all.list.count; group++) {
        char *label = variable_label(profile->catalog, group->variable);
        places[group->variable] = (uint32_t)(group - all.list.at);
        value_append(
            variables,
            json_pack("{so ss sI sI}", "name", value_text(label), "kind",
                      variable_kind_name(catalog_variable(profile->catalog, group->variable).kind),
                      "bytes", (json_int_t)profile->variable_bytes.at[group->variable], "row",
                      (json_int_t)pack_row(pack, group)));
        free(label);
    }
    struct groups lines = groups_for_people(pack->results, GROUP_BY_LINE_AND_VARIABLE, NULL);
    for (const struct group *line = lines.list.at; line < lines.list.at + lines.list.count; line++)
        if (line->variable)
            value_append(uses, json_pack("[IIoII]", (json_int_t)places[line->variable],
                                         code_place(functions, line->whole), value_text(line->file),
                                         (json_int_t)line->line, (json_int_t)pack_row(pack, line)));
    groups_free(&lines);
    groups_free(&all);
    free(places);
}

static json_t *describe_baseline(struct pack *pack, const struct results *old,
                                 const struct page_functions *functions)
{
    const json_int_t whole_row = pack_begin_profile(pack, old);
    struct groups groups[SIDES] = {groups_for_people(old, GROUP_BY_FUNCTION, NULL),
                                   groups_for_people(functions->results, GROUP_BY_FUNCTION, NULL)};
    struct pairs pairs = pairing_create(groups);
    json_t *list = value_checked(json_array());
    for (size_t i = 0; i < pairs.list.count; i++) {
        const struct group *before = pairs.list.at[i].groups[OLD],
                           *after = pairs.list.at[i].groups[NEW];
        if (before)
            value_append(list, json_pack("[Io]", (json_int_t)pack_row(pack, before),
                                         after ? json_integer(code_place(functions, after->whole))
                                               : value_text(before->whole->short_name)));
    }
    ARRAY_FREE(pairs.list);
    for (int side = 0; side < SIDES; side++)
        groups_free(&groups[side]);
    char *title = format_text("%s (%s)", text_base_name(old->path), results_subject(old));
    json_t *baseline = json_pack("{so so sb sI so}", "title", value_text(title), "grids",
                                 describe_grids(&old->profile), "hasCauses", old->has_causes, "row",
                                 whole_row, "functions", list);
    free(title);
    return baseline;
}

static void add_remark(json_t *list, const char *label, const char *text)
{
    value_append(list, json_pack("[oo]", value_text(label), value_text(text)));
}

static json_t *describe_remarks(const struct results *results)
{
    json_t *list = value_checked(json_array());
    struct remarks remarks = remarks_of(results);
    for (size_t i = 0; i < remarks.count; i++)
        add_remark(list, remarks.at[i].label, remarks.at[i].text);
    json_t *losses = losses_json(results);
    for (size_t i = 0; i < json_array_size(losses) && i < LOSSES_NAMED; i++) {
        char *sentence = losses_sentence(json_array_get(losses, i));
        add_remark(list, "Among them", sentence);
        free(sentence);
    }
    json_decref(losses);
    return list;
}

json_t *outline_create(struct pack *pack, const struct results *results,
                       const struct results *baseline, const struct excerpt_options *options)
{
    pack_begin_profile(pack, results);

    json_t *outline = value_checked(json_object());
    value_set(outline, "title", value_text(results_subject(results)));
    value_set(outline, "properties", describe_properties(&results->profile));
    value_set(outline, "remarks", describe_remarks(results));
    value_set(outline, "hasCauses", json_boolean(results->has_causes));
    value_set(outline, "hasPseudonyms", json_boolean(results->has_pseudonyms));
    value_set(outline, "hasMargins", json_boolean(results->has_margins));
    value_set(outline, "estimate", value_text(results->estimate ? results->estimate : ""));
    value_set(outline, "grids", describe_grids(&results->profile));
    value_set(outline, "references", describe_references(results));
    const struct page_functions functions = code_describe(pack, outline, options);
    describe_variables(pack, outline, &functions);
    if (baseline)
        value_set(outline, "baseline", describe_baseline(pack, baseline, &functions));
    free(functions.places);
    return outline;
}

#include "output/report/views.h"

#include "query/frames.h"
#include "text/text.h"

#include <inttypes.h>
#include <stdlib.h>

enum detail {
    DETAIL_NAME,
    DETAIL_SHORT,
    DETAIL_WHOLE
};

static char *describe(const struct results *results, struct stack_frame frame, enum detail detail)
{
    struct catalog *catalog = results->profile.catalog;
    const struct location at = catalog_location(catalog, frame.location);
    if (detail == DETAIL_NAME)
        return format_text("%s", name_or_object(catalog, at.function, at.object));
    const struct function *function = results_function(results, frame.location);
    const char *file = catalog_name(catalog, at.file);
    char *text = format_text("%s", detail == DETAIL_SHORT ? function->short_name : function->name);
    if (location_line(at))
        text_append(&text, " (%s:%" PRIu32 ")",
                    detail == DETAIL_SHORT ? text_base_name(file) : file, at.line);
    text_append(&text, "%s", frame.kind == STACK_TAIL_CALLING ? " [tail call]" : "");
    return text;
}

typedef ARRAY(char *) caller_list;

static caller_list list_callers(const struct results *results, const struct group *group,
                                enum detail detail)
{
    const struct catalog *catalog = results->profile.catalog;
    caller_list callers = {0};
    if (!results->has_call_graph) {
        for (uint32_t path = group->path; path; path = catalog_path(catalog, path).outer) {
            const char *name = catalog_name(catalog, catalog_path(catalog, path).caller);
            *ARRAY_PUSH(callers) = detail == DETAIL_SHORT
                                       ? format_text("%s", results_short_name(results, name))
                                       : format_text("%s", name);
        }
        return callers;
    }
    struct stack_frames frames = {0};
    frames_list(&frames, catalog, results->profile.sites.at[*group->sites].site.location,
                group->path);
    bool has_left = false; /* by a tail call, which takes what was inlined off the stack too */
    for (const struct stack_frame *frame = frames.list.at + 1;
         frame < frames.list.at + frames.list.count; frame++) {
        has_left = frame->kind == STACK_TAIL_CALLING || (has_left && frame->kind == STACK_INLINING);
        if (frame->kind != STACK_ENTERED && !(has_left && detail == DETAIL_NAME))
            *ARRAY_PUSH(callers) = describe(results, *frame, detail);
    }
    ARRAY_FREE(frames.list);
    return callers;
}

/* A row for each, as side by side they would not fit. */
void callers_add_rows(struct text_table *table, const struct report *report,
                      const struct group *group)
{
    caller_list callers =
        list_callers(report->results, group, report->wide ? DETAIL_WHOLE : DETAIL_SHORT);
    for (size_t i = 0; i < callers.count; i++) {
        for (size_t column = 1; column < table->columns.count; column++)
            text_table_cell(table, "");
        text_table_cellf(table, "  < %s", callers.at[i]);
        free(callers.at[i]);
    }
    ARRAY_FREE(callers);
}

char *callers_text(const struct results *results, const struct group *group, bool has_lines)
{
    caller_list callers = list_callers(results, group, has_lines ? DETAIL_WHOLE : DETAIL_NAME);
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    for (size_t i = 0; stream && i < callers.count; i++) {
        fprintf(stream, "%s%s", i ? " < " : "", callers.at[i]);
        free(callers.at[i]);
    }
    if (!stream || fclose(stream))
        host_fail("out of memory");
    ARRAY_FREE(callers);
    return text;
}

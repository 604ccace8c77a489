#include "output/miss_list.h"

#include "files/output_file.h"
#include "hierarchy/hierarchy_backend.h"
#include "output/records.h"
#include "text/messages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#define COLUMNS "access,cache,op,address,bytes,set,thread,function,file,line,variable\n"

struct miss_list {
    struct output_file output;
    struct onlooker onlooker;
    struct engine *engine;
    const struct catalog *catalog;
    uint64_t access;
    bool has_ended; /* settling has written the dirty lines back, and destroying does so again */
    ARRAY(char *) places; /* by site: the last fields of its rows, once it has missed */
};

static void see_access(void *context)
{
    ((struct miss_list *)context)->access++;
}

static char *describe(const struct miss_list *list, struct site site)
{
    const struct location at = catalog_location(list->catalog, site.location);
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream)
        host_fail("out of memory");
    fprintf(stream, "%" PRIu32 ",", site.thread);
    records_put_csv_text(stream, catalog_name(list->catalog, at.function));
    putc(',', stream);
    records_put_csv_text(stream, catalog_name(list->catalog, at.file));
    fprintf(stream, ",%" PRIu32 ",", location_line(at));
    records_put_csv_text(
        stream, catalog_name(list->catalog, catalog_variable(list->catalog, site.variable).name));
    if (fclose(stream))
        host_fail("out of memory");
    return text;
}

static void see_miss(void *context, enum stream stream, enum counter cause,
                     struct address_range range, uint32_t site)
{
    static const char *const ops[] = {
        [COUNTER_FETCHES] = "fetch", [COUNTER_READS] = "read", [COUNTER_WRITES] = "write"};
    struct miss_list *list = context;
    if (list->has_ended || site == SITE_UNCOUNTED || !engine_site(list->engine, site).thread)
        return;
    ARRAY_RESERVE(list->places, (size_t)site + 1);
    if (!list->places.at[site])
        list->places.at[site] = describe(list, engine_site(list->engine, site));
    const struct geometry cache = setup_reference(engine_setup(list->engine), stream);
    fprintf(list->output.stream, "%" PRIu64 ",%s,%s,0x%" PRIx64 ",%" PRIu64 ",%" PRIu64 ",%s\n",
            list->access, level_name(stream), ops[cause], range.first, range_bytes(range),
            range.first / cache.line_bytes % geometry_sets(cache), list->places.at[site]);
}

/* As no site is retired, its seat is its number. */
static void begin(void *context, const struct setup *setup, const struct trace *trace)
{
    struct miss_list *list = context;
    struct backend *backend = hierarchy_backend_watched(&setup->model, &list->onlooker);
    list->engine = engine_create(
        &(struct engine_request){*setup, &backend, .backend_count = 1, .is_drained = true});
    list->catalog = trace_catalog(trace);
    fputs(COLUMNS, list->output.stream);
}

static void take(void *context, const struct item *item)
{
    struct miss_list *list = context;
    FILE *stream = list->output.stream;
    engine_take(list->engine, item);
    if (item->kind == ITEM_FORGET_COUNTS &&
        (!list->output.draft || fseeko(stream, sizeof COLUMNS - 1, SEEK_SET) ||
         ftruncate(fileno(stream), sizeof COLUMNS - 1)))
        fail("this recording takes back its first counts, as that of a forked process does; so "
             "--list-misses needs a regular file");
}

static void end(void *context, bool is_usable)
{
    (void)is_usable;
    struct miss_list *list = context;
    engine_settle(list->engine);
    list->has_ended = true;
}

struct miss_list *miss_list_open(const char *path, struct replay *replay)
{
    struct miss_list *list = allocate(1, sizeof *list);
    list->output = output_file_open(path);
    list->onlooker = (struct onlooker){see_access, see_miss, list};
    list->access = replay->reading->window.skip;
    replay->listener = (struct listener){begin, take, end, list};
    return list;
}

void miss_list_commit(struct miss_list *list)
{
    output_file_commit(&list->output);
    engine_destroy(list->engine);
    for (size_t i = 0; i < list->places.capacity; i++)
        free(list->places.at[i]);
    ARRAY_FREE(list->places);
    free(list);
}

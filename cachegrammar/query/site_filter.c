#include "query/site_filter.h"

#include "base/patterns.h"

#include <fnmatch.h>
#include <string.h>

static bool name_matches(const char *pattern, const char *name)
{
    return !pattern || !strcmp(pattern, name) || !fnmatch(pattern, name, 0);
}

static bool function_matches(const char *pattern, const struct results *results, uint32_t location)
{
    const struct location at = catalog_location(results->profile.catalog, location);
    const char *name = name_or_object(results->profile.catalog, at.function, at.object);
    const struct function *function = results_function(results, location);
    return name_matches(pattern, name) || pattern_matches_function(pattern, name) ||
           !strcmp(pattern, function->short_name) ||
           (location_is_stripped(at) && name_matches(pattern, function->name));
}

bool file_matches(const char *pattern, const char *path)
{
    while (!name_matches(pattern, path)) {
        path = strchr(path, '/');
        if (!path++)
            return false;
    }
    return true;
}

bool variable_matches(const struct catalog *catalog, uint32_t variable, const char *pattern)
{
    do {
        const char *name = catalog_name(catalog, catalog_variable(catalog, variable).name);
        if (name_matches(pattern, name) || pattern_matches_variable(pattern, name))
            return true;
    } while (catalog_is_alias(catalog, ++variable));
    return false;
}

bool filter_passes_location(const struct site_filter *filter, const struct results *results,
                            uint32_t location)
{
    struct catalog *catalog = results->profile.catalog;
    const struct location at = catalog_location(catalog, location);
    return (!filter->function || function_matches(filter->function, results, location)) &&
           (file_matches(filter->file, catalog_name(catalog, at.file)) ||
            name_matches(filter->file, name_or_object(catalog, at.file, at.object))) &&
           file_matches(filter->object, catalog_name(catalog, at.object));
}

bool filter_passes_site(const struct site_filter *filter, const struct results *results,
                        const struct profile_site *site)
{
    return (!filter->thread || filter->thread == site->site.thread) &&
           variable_matches(results->profile.catalog, site->site.variable, filter->variable) &&
           (!filter->program || file_matches(filter->program, results_program(results, site)));
}

#include "placement/target.h"

#include "symbols/image.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

/* Compilers number a function's own statics, as in "buffer.3", and not alike. */
static int compare_stems(const void *left, const void *right)
{
    const char *a = ((const struct image_symbol *)left)->name,
               *b = ((const struct image_symbol *)right)->name;
    const size_t of_a = strcspn(a, "."), of_b = strcspn(b, ".");
    return of_a != of_b ? ORDER_OF(of_a, of_b) : memcmp(a, b, of_a);
}

/* The same file counts for most, then the whole name, then the size. Null if two are equally like
 * it. */
static const struct image_symbol *likest(const struct image_symbols *by_stem,
                                         struct image_symbol wanted)
{
    const struct image_symbol *first = by_stem->list.at, *end = first + by_stem->list.count,
                              *best = NULL;
    const struct image_symbol *at =
        bsearch(&wanted, first, by_stem->list.count, sizeof *first, compare_stems);
    while (at && at > first && !compare_stems(at - 1, &wanted))
        at--;
    for (int most = -1; at && at < end && !compare_stems(at, &wanted); at++) {
        const char *file = at->file ? text_base_name(at->file) : "";
        const bool same_name = !strcmp(at->name, wanted.name),
                   same_file = !strcmp(file, wanted.file);
        const int likeness = 4 * same_file + 2 * same_name + (at->bytes == wanted.bytes);
        if (!at->bytes || at->is_code || (!same_file && (!same_name || (*file && *wanted.file))))
            continue;
        best = likeness > most ? at : likeness == most ? NULL : best;
        most = likeness > most ? likeness : most;
    }
    return best;
}

uint64_t *target_match(struct layout *layout, const struct catalog *catalog, const char *path)
{
    struct image *image = image_open_or_fail(path);
    if (!image->variables.list.count)
        fail("%s has no symbols of variables; give the image before it is stripped", path);
    const struct address_range stack = image_stack(image);
    qsort(image->all.list.at, image->all.list.count, sizeof(struct image_symbol), compare_stems);
    uint64_t *sizes = allocate(layout->own.count, sizeof *sizes);
    for (uint32_t i = 1; i < layout->own.count; i++) {
        const struct variable variable = catalog_variable(catalog, i);
        const struct layout_entry own = layout->own.at[i];
        const struct image_symbol wanted = {
            catalog_name(catalog, variable_symbol(variable)),
            variable.file ? text_base_name(catalog_name(catalog, variable.file)) : "",
            .bytes = own.bytes};
        const struct image_symbol *found =
            variable.kind == VARIABLE_STATIC ? likest(&image->all, wanted) : NULL;
        if (found) {
            layout->shifts.at[i] = found->address - own.first;
            sizes[i] = found->bytes;
        } else if (variable.kind == VARIABLE_STACK && variable.ordinal == 1 && stack.last) {
            layout->shifts.at[i] = stack.last + 1 - (own.first + own.bytes);
            sizes[i] = own.bytes;
        }
    }
    image_close(image);
    return sizes;
}

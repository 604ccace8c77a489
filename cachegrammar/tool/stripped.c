#include "tool/stripped.h"

#include "profile/catalog.h"
#include "tool/architecture.h"
#include "tool/elf_symbols.h"
#include "tool/object_files.h"

struct object {
    uint32_t name;
    function_starts starts;
};

static const function_starts *starts_of(uint32_t name, const char *path)
{
    static ARRAY(struct object) objects;
    for (size_t i = objects.count; i--;)
        if (objects.at[i].name == name)
            return &objects.at[i].starts;
    struct object *object = ARRAY_PUSH(objects);
    *object = (struct object){name, elf_function_starts(path)};
    return &object->starts;
}

struct stripped_place stripped_place(Addr address, uint32_t object, const char *path)
{
    const DebugInfo *info = object_files_info(address, path);
    if (!info)
        return (struct stripped_place){0};
    address = (address & ~(Addr)THUMB_BIT) - (Addr)VG_(DebugInfo_get_text_bias)(info);
    const function_starts *starts = starts_of(object, path);
    size_t before = 0;
    for (size_t end = starts->count; before < end;) {
        const size_t middle = (before + end) / 2;
        if (starts->at[middle] <= address)
            before = middle + 1;
        else
            end = middle;
    }
    if (!before)
        return (struct stripped_place){(uint32_t)(address - address % STRIPPED_STRETCH_BYTES),
                                       false};
    return (struct stripped_place){(uint32_t)starts->at[before - 1],
                                   starts->at[before - 1] == address};
}

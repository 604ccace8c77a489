/* It is the first template argument of the function or its class. */
#include "tool/element_types.h"

#include "base/short_names.h"
#include "base/words.h"
#include "tool/dwarf_scopes.h"

static bool is_instance_of(const char *template_end, const char *name)
{
    const size_t length = length_before(name, "<"), end = text_length(template_end);
    return name[length] && length >= end && !VG_(strncmp)(name + length - end, template_end, end);
}

static void cut_to_first_argument(struct text *name)
{
    size_t length;
    const char *argument = name_first_argument(text_string(name), &length);
    if (length)
        VG_(memmove)(name->bytes.at, argument, length);
    text_cut(name, length);
}

/* With -g1, only the symbol of a C++ function has its class. */
static void add_function(struct text *name, const struct catalog *catalog,
                         const struct inlined_frame *frame)
{
    if (!frame->entry.unit) {
        text_add(name, "%s", catalog_name(catalog, frame->at.function));
        return;
    }
    dwarf_add_full_name(name, &frame->entry, true);
    const char *symbol = dwarf_symbol(&frame->entry), *plain = dwarf_name(&frame->entry);
    if (!symbol || !plain || !same_text(plain, text_string(name)))
        return;
    VG_(demangle)(True, False, symbol, &plain);
    text_cut(name, 0);
    text_add(name, "%s", plain);
}

uint32_t element_type_of(struct catalog *catalog, const struct inlined_frame *frame)
{
    struct text name = {0};
    add_function(&name, catalog, frame);
    /* GCC folds the first for types of one size, but not the allocator_traits that calls it. The
     * second has the arguments of operator new. */
    const char *function = name_without_return_type(text_string(&name));
    const bool misleads = is_instance_of("new_allocator", function) ||
                          is_instance_of("__libcpp_operator_new", function);
    const bool is_rust_symbol = !frame->entry.unit && !VG_(strchr)(text_string(&name), '(');
    cut_to_first_argument(&name);
    if (is_instance_of("allocator", text_string(&name)))
        cut_to_first_argument(&name);
    /* Rust's symbols have a parameter's letter, and its innermost functions only the allocator. */
    const bool tells = !misleads && name.bytes.count > (size_t)is_rust_symbol &&
                       !same_text(text_string(&name), "alloc::alloc::Global");
    const uint32_t type = tells ? catalog_add_name(catalog, text_string(&name)) : 0;
    text_free(&name);
    return type;
}

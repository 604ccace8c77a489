/* On ARM and RISC-V each section of code begins with a mapping symbol, such as $t. That is local,
 * so the symbol table gives its file: the source, or for assembly code in GNU ld, the object. */
#include "placement/prebuilt.h"

#include "placement/debug_entries.h"
#include "symbols/lines.h"
#include "text/text.h"

#include <dwarf.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

enum language {
    REBUILT,
    LIBRARY_C,
    ASSEMBLY
};

struct origin {
    const char *file; /* one address for each object; "" if it is not known */
    enum language language;
    bool begins_section; /* for certain, right after another of its object */
};

struct reading {
    struct image *image;
    struct prebuilt prebuilt;
    ARRAY(char *) files;             /* of the objects */
    ARRAY(char *) libraries;         /* the sources that were built without function sections */
    struct image_symbols code, data; /* mapping symbols, by address */
};

static bool is_like(const char *pattern, const char *text)
{
    return !fnmatch(pattern, text, FNM_EXTMATCH);
}

static bool is_library_source(const char *path)
{
    return is_like("*/@(newlib|libgloss|libgcc)/*", path);
}

static bool is_object(const char *file)
{
    return is_like("*.@(o|obj)", file);
}

static void add_if_variable(void *context, Dwarf_Die *entry)
{
    struct prebuilt *prebuilt = context;
    Dwarf_Attribute location;
    Dwarf_Op *steps;
    size_t count;
    if (dwarf_tag(entry) == DW_TAG_variable && dwarf_attr(entry, DW_AT_location, &location) &&
        !dwarf_getlocation(&location, &steps, &count) && count == 1 && steps->atom == DW_OP_addr)
        *ARRAY_PUSH(prebuilt->variables) = steps->number;
}

static void add_if_library(void *context, Dwarf_Die *unit)
{
    struct reading *reading = context;
    const char *source = debug_entry_text(unit, DW_AT_name),
               *options = debug_entry_text(unit, DW_AT_producer);
    const bool is_library = is_library_source(source) || strstr(options, "-fbuilding-libgcc");
    if (is_library && !strstr(options, "-ffunction-sections"))
        *ARRAY_PUSH(reading->libraries) = format_text("%s", text_base_name(source));
    if (is_library && !strstr(options, "-fdata-sections"))
        debug_entries_visit(unit, add_if_variable, &reading->prebuilt);
}

static void read_mapping_symbols(struct reading *reading, Elf *elf)
{
    GElf_Shdr header;
    Elf_Data *table = elf_getdata(elf_section_of_type(elf, SHT_SYMTAB, &header), NULL);
    const char *file = "";
    GElf_Sym entry;
    GElf_Shdr section;
    for (int i = 0; table && gelf_getsym(table, i, &entry); i++) {
        const char *name = elf_strptr(elf, header.sh_link, entry.st_name);
        if (name && GELF_ST_TYPE(entry.st_info) == STT_FILE) {
            file = *ARRAY_PUSH(reading->files) = format_text("%s", text_base_name(name));
        } else if (name && *name == '$' && is_like("$[adtx]*", name) &&
                   gelf_getshdr(elf_getscn(elf, entry.st_shndx), &section) &&
                   section.sh_flags & SHF_ALLOC) {
            struct image_symbols *marks = name[1] == 'd' ? &reading->data : &reading->code;
            *ARRAY_PUSH(marks->list) = (struct image_symbol){name, file, .address = entry.st_value};
        }
    }
}

static int compare_addresses(const void *left, const void *right)
{
    return ORDER_OF(((const struct image_symbol *)left)->address,
                    ((const struct image_symbol *)right)->address);
}

static void read_objects(struct reading *reading)
{
    read_mapping_symbols(reading, reading->image->elf);
    if (!reading->files.count && reading->image->debug)
        read_mapping_symbols(reading, reading->image->debug);
    struct image_symbols *const both[] = {&reading->code, &reading->data};
    for (size_t i = 0; i < LENGTH_OF(both); i++)
        if (both[i]->list.count)
            qsort(both[i]->list.at, both[i]->list.count, sizeof(struct image_symbol),
                  compare_addresses);
}

/* Within a section, a mapping symbol comes only after data or a change of instruction set. */
static bool begins_section(const struct reading *reading, const struct image_symbol *mark)
{
    const struct image_symbol *pool = symbols_before(&reading->data, mark->address - 1);
    return mark > reading->code.list.at && mark[-1].file == mark->file &&
           mark[-1].address < mark->address && mark[-1].name[1] == mark->name[1] &&
           (!pool || pool->address < mark[-1].address);
}

static enum language language_of(const struct reading *reading, const char *file, uint64_t address)
{
    const char *source;
    uint32_t line;
    if (!image_line(reading->image, address, &source, &line))
        source = "";
    if (is_object(file) || is_like("*.[sS]", source))
        return ASSEMBLY;
    bool is_library = !strcmp(file, "libgcc2.c");
    for (size_t i = 0; is_library_source(source) && i < reading->libraries.count; i++)
        is_library |= !strcmp(reading->libraries.at[i], *file ? file : text_base_name(source));
    return is_library ? LIBRARY_C : REBUILT;
}

static struct origin *read_origins(const struct reading *reading)
{
    const struct image_symbols *functions = &reading->image->functions;
    struct origin *origins = allocate(functions->list.count + 1, sizeof *origins);
    for (size_t i = 0; i < functions->list.count; i++) {
        const uint64_t address = functions->list.at[i].address;
        const struct image_symbol *mark = symbols_before(&reading->code, address);
        const char *file = mark ? mark->file : "";
        origins[i] =
            (struct origin){file, language_of(reading, file, address),
                            mark && mark->address == address && begins_section(reading, mark)};
    }
    return origins;
}

static bool are_alike(struct origin a, struct origin b)
{
    return a.language == b.language && a.file == b.file;
}

static bool is_within(const struct image_symbol *symbol, struct address_range range)
{
    return symbol->is_code && symbol->address >= range.first && symbol->address <= range.last;
}

/* libgcc2.c is compiled once for each function: __udivmoddi4 is in _udivmoddi4.o. */
static char *libgcc_files(const struct image *image, struct address_range range)
{
    char *files = format_text("%s", "");
    for (size_t i = 0; i < image->all.list.count; i++) {
        const struct image_symbol *symbol = &image->all.list.at[i];
        if (is_within(symbol, range) && is_like("__+([[:alnum:]])", symbol->name))
            text_append(&files, "*:%s.o ", symbol->name + 1);
    }
    return files;
}

/* Newlib compiles a few sources into several objects each. */
static char *newlib_files(const struct image *image, const char *source, struct address_range range)
{
    static const char *const objects[][2] = {
        {"_malloc_r", "mallocr"},      {"_free_r", "freer"},
        {"_realloc_r", "reallocr"},    {"_calloc_r", "callocr"},
        {"_vfprintf_r", "vfprintf"},   {"_svfprintf_r", "svfprintf"},
        {"_vfiprintf_r", "vfiprintf"}, {"_svfiprintf_r", "svfiprintf"}};
    for (size_t i = 0; i < LENGTH_OF(objects); i++)
        for (size_t j = 0; j < image->all.list.count; j++)
            if (is_within(&image->all.list.at[j], range) &&
                !strcmp(image->all.list.at[j].name, objects[i][0]))
                return format_text("*_a-%s%s.o ", is_like("nano-*", source) ? "nano-" : "",
                                   objects[i][1]);
    return format_text("%s", "");
}

static char *object_files(const struct image *image, struct origin origin,
                          struct address_range range)
{
    const char *file = origin.file;
    /* The compiler's temporary objects have other names in each build. */
    if (!is_like("[[:alnum:]_]*([[:alnum:]_.-]).+([[:alpha:]])", file) ||
        is_like("cc??????.o", file) || (origin.language == ASSEMBLY && !is_object(file)))
        return format_text("%s", "");
    if (origin.language == ASSEMBLY) /* without a wildcard, the linker would open the file */
        return format_text("*/%s *:%s [%c]%s ", file, file, *file, file + 1);
    if (!strcmp(file, "libgcc2.c"))
        return libgcc_files(image, range);
    if (is_like("?(nano-)@(mallocr|vf?(w)@(printf|scanf)).c", file))
        return newlib_files(image, file, range);
    const int stem = (int)(strrchr(file, '.') - file);
    return format_text("*:%.*s.o *_a-%.*s.o ", stem, file, stem, file);
}

/* Of the object of these functions. lld names no file for assembly code, which then seems to
 * belong to the object before. */
static bool has_sections(const struct origin *origins, size_t count, size_t first, size_t end)
{
    for (size_t i = 0; is_object(origins[first].file) && i < count; i++)
        if (i >= first && i < end ? origins[i].begins_section
                                  : are_alike(origins[i], origins[first]))
            return true;
    return false;
}

static void read_texts(struct reading *reading)
{
    const struct image_symbol *functions = reading->image->functions.list.at;
    const size_t count = reading->image->functions.list.count;
    struct origin *origins = read_origins(reading);
    for (size_t first = 0, end; first < count; first = end) {
        struct address_range range = {functions[first].address, functions[first].address};
        for (end = first; end < count && are_alike(origins[end], origins[first]); end++)
            if (functions[end].address + functions[end].bytes > range.last + 1)
                range.last = functions[end].address + functions[end].bytes - 1;
        if (origins[first].language != REBUILT && !has_sections(origins, count, first, end))
            *ARRAY_PUSH(reading->prebuilt.texts) =
                (struct shared_text){range, object_files(reading->image, origins[first], range)};
    }
    free(origins);
}

struct prebuilt prebuilt_read(struct image *image)
{
    struct reading reading = {.image = image};
    debug_units_visit(image, add_if_library, &reading);
    read_objects(&reading);
    read_texts(&reading);
    for (size_t i = 0; i < reading.files.count; i++)
        free(reading.files.at[i]);
    for (size_t i = 0; i < reading.libraries.count; i++)
        free(reading.libraries.at[i]);
    ARRAY_FREE(reading.files);
    ARRAY_FREE(reading.libraries);
    ARRAY_FREE(reading.code.list);
    ARRAY_FREE(reading.data.list);
    return reading.prebuilt;
}

void prebuilt_free(struct prebuilt *prebuilt)
{
    for (size_t i = 0; i < prebuilt->texts.count; i++)
        free(prebuilt->texts.at[i].files);
    ARRAY_FREE(prebuilt->texts);
    ARRAY_FREE(prebuilt->variables);
}

const struct shared_text *prebuilt_text(const struct prebuilt *prebuilt, uint64_t address)
{
    for (size_t i = 0; i < prebuilt->texts.count; i++)
        if (address >= prebuilt->texts.at[i].range.first &&
            address <= prebuilt->texts.at[i].range.last)
            return &prebuilt->texts.at[i];
    return NULL;
}

bool prebuilt_has_variable(const struct prebuilt *prebuilt, const struct image_symbol *symbol)
{
    for (size_t i = 0; i < prebuilt->variables.count; i++)
        if (prebuilt->variables.at[i] == symbol->address)
            return true;
    return symbol->is_label || (symbol->file && is_object(symbol->file));
}

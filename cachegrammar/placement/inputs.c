#include "placement/inputs.h"

#include "placement/start_up.h"
#include "text/messages.h"
#include "text/text.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define START_UP "may be used before the fast memory is filled"
#define NAMELESS "has no section that a linker script could name alone"

static bool matches(const char *pattern, const char *text)
{
    return !fnmatch(pattern, text, FNM_EXTMATCH);
}

/* Whether a linker script takes it as a name, and as no more. */
static bool is_plain(const char *text)
{
    return text[0] != '-' && !text[strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                                "abcdefghijklmnopqrstuvwxyz0123456789_.$-")];
}

static int compare_names(const void *left, const void *right)
{
    const struct image_symbol *a = left, *b = right;
    const int order = strcmp(a->name, b->name);
    return order ? order : strcmp(a->file, b->file);
}

/* Its file is a base name, or "" if it is global. */
static struct image_symbol key_of(const struct catalog *catalog, uint32_t number)
{
    const struct variable variable = catalog_variable(catalog, number);
    return (struct image_symbol){
        catalog_name(catalog, variable_symbol(variable)),
        .file = variable.file ? text_base_name(catalog_name(catalog, variable.file)) : ""};
}

/* The place of the first whose name is not less. */
static size_t find_name(const struct image_symbols *by_name, const char *name)
{
    size_t low = 0, high = by_name->list.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (strcmp(by_name->list.at[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#define FOR_NAMESAKES(other, inputs, key)                                                          \
    for (const struct image_symbol *(                                                              \
             other) = (inputs)->by_name.list.at + find_name(&(inputs)->by_name, (key).name),       \
           *end = (inputs)->by_name.list.at + (inputs)->by_name.list.count;                        \
         (other) < end && !strcmp((other)->name, (key).name); (other)++)

static bool is_of_system(const struct catalog *catalog, struct variable variable)
{
    return matches("?(/usr)/lib?(32|64)/*.so*", catalog_name(catalog, variable.object));
}

/* Each reading of a trace has a new catalog, so names are copied. */
static char *keep_text(struct inputs *inputs, const char *text)
{
    return *ARRAY_PUSH(inputs->texts) = format_text("%s", text);
}

static void list_names(struct inputs *inputs, const struct catalog *catalog)
{
    struct image_symbols *names = &inputs->by_name;
    for (size_t i = 0; inputs->image && i < inputs->image->all.list.count; i++) {
        struct image_symbol symbol = inputs->image->all.list.at[i];
        symbol.file = symbol.file ? text_base_name(symbol.file) : "";
        if (*symbol.name != '$')
            *ARRAY_PUSH(names->list) = symbol;
    }
    for (uint32_t i = 1; !inputs->image && i < catalog_variable_count(catalog); i++) {
        const struct variable variable = catalog_variable(catalog, i);
        const struct image_symbol key = key_of(catalog, i);
        if (variable_symbol(variable) && !catalog_is_alias(catalog, i) &&
            !is_of_system(catalog, variable))
            *ARRAY_PUSH(names->list) = (struct image_symbol){keep_text(inputs, key.name),
                                                             .file = keep_text(inputs, key.file)};
    }
    ARRAY_RESERVE(names->list, 1);
    qsort(names->list.at, names->list.count, sizeof *names->list.at, compare_names);
}

/* A trace of text has no properties, and only --elf names its variables. */
static struct image *open_own_image(const struct trace *trace, bool *is_firmware)
{
    const struct catalog *catalog = trace_catalog(trace);
    const char *machine = trace_property(trace, "machine");
    uint32_t object = 0;
    for (uint32_t i = 1; !object && i < catalog_variable_count(catalog); i++)
        object = catalog_variable(catalog, i).object;
    if (!object || trace_property(trace, "valgrind") || (machine && !strcmp(machine, "user")))
        return NULL;
    struct message why = {""};
    struct image *image = image_open(catalog_name(catalog, object), &why);
    *is_firmware = machine || !image || image_is_firmware(image);
    if (!image) {
        warning("%s", why.text);
        note("without it, library code and aliases may be chosen that the link then leaves");
    } else if (!*is_firmware) {
        image_close(image);
        return NULL;
    }
    return image;
}

/* The program gave it a section of its choice, as for DMA or a vector table. */
static bool has_special_section(const struct image *image, uint64_t address)
{
    GElf_Shdr header;
    bool is_special = false, has_text = false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(image->elf, section));) {
        const char *name = elf_section_name(image->elf, section, &header);
        if (!*name || !(header.sh_flags & SHF_ALLOC) || header.sh_flags & SHF_TLS)
            continue;
        has_text |= strstr(name, "text") != NULL;
        if (address - header.sh_addr < header.sh_size)
            is_special = !strstr(name, "text") && !strstr(name, "data") && !strstr(name, "bss") &&
                         !matches(".@(itcm|dtcm|sram|relocate)", name);
    }
    return is_special && has_text;
}

static bool has_namesake(const struct inputs *inputs, struct image_symbol key)
{
    FOR_NAMESAKES (other, inputs, key)
        if (strcmp(other->file, key.file) != 0)
            return true;
    return false;
}

/* Only their files tell namesakes apart. */
static bool can_be_named(const struct inputs *inputs, struct image_symbol key)
{
    size_t alike = 0;
    bool are_plain = true;
    FOR_NAMESAKES (other, inputs, key) {
        alike += !strcmp(other->file, key.file);
        are_plain &= is_plain(other->file);
    }
    return is_plain(key.name) && alike < 2 && (are_plain || !has_namesake(inputs, key));
}

static const char *find_obstacle(const struct inputs *inputs, const struct catalog *catalog,
                                 uint32_t number)
{
    const struct image_symbol key = key_of(catalog, number), *symbol = inputs->symbols[number];
    const struct shared_text *text = inputs->at[number].text;
    if (is_of_system(catalog, catalog_variable(catalog, number)))
        return "is in a shared library of the host";
    if (inputs->image && symbol && has_special_section(inputs->image, symbol->address))
        return "has been given a section of another name";
    if (text ? !*text->files
             : !can_be_named(inputs, key) || strstr(key.name, ".cold") ||
                   (symbol && catalog_variable(catalog, number).kind == VARIABLE_STATIC &&
                    prebuilt_has_variable(&inputs->prebuilt, symbol)))
        return NAMELESS;
    return NULL;
}

/* A global's pattern takes its namesakes too, unless their objects are named as expected. */
static void keep_start_up(struct inputs *inputs, const struct catalog *catalog, const bool *is_used)
{
    const uint32_t count = catalog_variable_count(catalog);
    for (uint32_t i = 1; i < count; i++) {
        const struct variable used = catalog_variable(catalog, i);
        for (uint32_t j = 1; is_used[i] && variable_symbol(used) && j < count; j++) {
            const struct variable other = catalog_variable(catalog, j);
            if (inputs->at[j].group == inputs->at[i].group ||
                (variable_symbol(other) == variable_symbol(used) && !other.file))
                inputs->at[j].obstacle = START_UP;
        }
    }
}

static void survey_variable(struct inputs *inputs, const struct catalog *catalog, uint32_t number,
                            uint32_t *groups)
{
    struct input *input = &inputs->at[number];
    const struct image_symbol key = key_of(catalog, number);
    if (inputs->image)
        FOR_NAMESAKES (other, inputs, key)
            if (!strcmp(other->file, key.file))
                inputs->symbols[number] = other;
    if (inputs->symbols[number] && catalog_variable(catalog, number).kind == VARIABLE_FUNCTION)
        input->text = prebuilt_text(&inputs->prebuilt, inputs->symbols[number]->address);
    if (input->text && *input->text->files) {
        uint32_t *group = &groups[input->text - inputs->prebuilt.texts.at];
        input->group = *group = *group ? *group : number;
        input->bytes = input->text->range.last - input->text->range.first + 1;
    }
    input->obstacle = find_obstacle(inputs, catalog, number);
}

struct inputs inputs_survey(struct trace *trace, const struct layout *layout, const char *target)
{
    const uint32_t count = (uint32_t)layout->own.count;
    bool is_firmware = false;
    struct inputs inputs = {allocate(count, sizeof *inputs.at),
                            allocate(count, sizeof(const struct image_symbol *)),
                            .image = open_own_image(trace, &is_firmware)};
    if (target && inputs.image)
        image_close(inputs.image);
    if (target)
        inputs.image = image_open_or_fail(target);
    if (inputs.image)
        inputs.prebuilt = prebuilt_read(inputs.image);
    const struct catalog *catalog = trace_catalog(trace);
    list_names(&inputs, catalog);
    uint32_t *groups = allocate(inputs.prebuilt.texts.count + 1, sizeof *groups);
    for (uint32_t i = 1; i < count; i++) {
        inputs.at[i].group = i;
        if (variable_symbol(catalog_variable(catalog, i)))
            survey_variable(&inputs, catalog, i, groups);
    }
    free(groups);

    const struct start_up start_up =
        start_up_find(trace, layout, is_firmware, inputs.image, inputs.symbols);
    catalog = trace_catalog(trace);
    keep_start_up(&inputs, catalog, start_up.is_used);
    free(start_up.is_used);
    const bool takes_stack_top = !inputs.image || image_mark(inputs.image, "__stack_top");
    for (uint32_t i = 1; i < count; i++) {
        const struct variable variable = catalog_variable(catalog, i);
        inputs.at[i].is_by_hand =
            !variable_symbol(variable) && !(is_first_stack(variable) && takes_stack_top);
        if (is_first_stack(variable))
            inputs.at[i].bytes = start_up.stack_bytes;
    }
    return inputs;
}

void inputs_free(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->texts.count; i++)
        free(inputs->texts.at[i]);
    ARRAY_FREE(inputs->texts);
    ARRAY_FREE(inputs->by_name.list);
    prebuilt_free(&inputs->prebuilt);
    if (inputs->image)
        image_close(inputs->image);
    free(inputs->symbols);
    free(inputs->at);
}

/* Whether no symbol but this one begins so. */
static bool is_alone(const struct inputs *inputs, const char *start, const char *symbol)
{
    const struct image_symbols *names = &inputs->by_name;
    for (size_t i = find_name(names, start);
         i < names->list.count && !strncmp(names->list.at[i].name, start, strlen(start)); i++)
        if (strcmp(names->list.at[i].name, symbol) != 0)
            return false;
    return true;
}

/* Compilers number statics and clones, as in "window.3" and "mix.isra.0", and the next build may
 * do so differently. So any suffix is taken, unless that would take a second symbol. */
static void add_spellings(char **symbols, const struct inputs *inputs, const char *symbol,
                          bool is_guess)
{
    char *stem = format_text("%.*s", (int)strcspn(symbol, "."), symbol),
         *start = format_text("%s.", stem);
    const bool is_numbered = strcmp(stem, symbol) != 0;
    const bool is_loose = (is_numbered || is_guess) && is_alone(inputs, start, symbol) &&
                          !matches("@(|hot|startup|unlikely|exit|rel)", stem);
    if (!is_loose || !is_numbered)
        text_append(symbols, "%s ", symbol);
    if (is_loose)
        text_append(symbols, "%s* ", start);
    if (is_guess && is_numbered && is_alone(inputs, stem, symbol))
        text_append(symbols, "%s ", stem);
    /* A complete constructor or destructor is mostly another name for that of a base. */
    for (char *at = stem; is_guess && !strncmp(stem, "_Z", 2) && *at; at++)
        if (matches("[CD]1[EIB]*", at)) {
            at[1] = '2';
            if (is_alone(inputs, stem, symbol))
                text_append(symbols, "%s ", stem);
            at[1] = '1';
        }
    free(stem);
    free(start);
}

/* A section has the name of only one of the symbols in it. */
static void add_aliases(char **symbols, const struct inputs *inputs,
                        const struct image_symbol *symbol, const struct shared_text *text)
{
    const struct address_range range =
        text ? text->range : (struct address_range){symbol->address, symbol->address};
    for (size_t i = 0; i < inputs->by_name.list.count; i++) {
        const struct image_symbol *other = &inputs->by_name.list.at[i];
        if (other != symbol && other->address >= range.first && other->address <= range.last &&
            other->bytes && is_plain(other->name) && !has_namesake(inputs, *other))
            text_append(symbols, "%s ", other->name);
    }
}

/* util.c becomes util.o, util.c.o or util.c.obj, in any folder or archive. Some builds put a word
 * before that, as in app-util.o. */
static void add_objects(char **files, const char *source, bool may_have_prefix)
{
    const char *dot = strrchr(source, '.');
    const int lengths[] = {(int)strlen(source), dot && dot > source ? (int)(dot - source) : 0};
    for (size_t i = 0; i < LENGTH_OF(lengths) && lengths[i]; i++) {
        const int length = lengths[i];
        text_append(files, "%.*s.o* */%.*s.o* *:%.*s.o* ", length, source, length, source, length,
                    source);
        if (may_have_prefix)
            text_append(files, "*-%.*s.o* *_%.*s.o* ", length, source, length, source);
    }
}

struct input_names inputs_name(const struct inputs *inputs, const struct catalog *catalog,
                               uint32_t variable)
{
    struct input_names names = {format_text("%s", ""), format_text("%s", ""),
                                format_text("%s", "")};
    const struct image_symbol key = key_of(catalog, variable), *symbol = inputs->symbols[variable];
    if (can_be_named(inputs, key))
        add_spellings(&names.symbols, inputs, key.name,
                      !symbol && catalog_variable(catalog, variable).kind == VARIABLE_FUNCTION);
    if (symbol)
        add_aliases(&names.symbols, inputs, symbol, inputs->at[variable].text);
    for (uint32_t i = variable + 1;
         !symbol && i < catalog_variable_count(catalog) && catalog_is_alias(catalog, i); i++) {
        const char *alias = catalog_name(catalog, catalog_variable(catalog, i).name);
        if (is_plain(alias) && is_alone(inputs, alias, key.name))
            text_append(&names.symbols, "%s ", alias);
    }
    if (!has_namesake(inputs, key) || !can_be_named(inputs, key))
        return names;
    bool may_have_prefix = true;
    FOR_NAMESAKES (other, inputs, key) {
        if (!strcmp(other->file, key.file))
            continue;
        may_have_prefix &= *other->file && !strstr(other->file, key.file);
        if (!*key.file)
            add_objects(&names.excluded, other->file, false);
    }
    if (*key.file)
        add_objects(&names.files, key.file, may_have_prefix);
    return names;
}

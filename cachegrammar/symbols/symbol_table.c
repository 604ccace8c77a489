#include "symbols/symbol_table.h"

#include "symbols/overlays.h"

#include <stdlib.h>
#include <string.h>

/* In the order in which those of one address are taken. */
enum role {
    ROLE_MAPPING, /* $a, $t and $x say that code begins, and $d that data does */
    ROLE_FUNCTION,
    ROLE_VARIABLE,
    ROLE_LABEL, /* it has no type, and will get one of the other roles */
    ROLE_MARK   /* of the linker: it only ends what comes before it */
};

struct entry {
    struct image_symbol symbol;
    enum role role;
};

struct table {
    struct image *image;
    Elf *elf;
    ARRAY(struct entry) entries; /* those that lie in memory */
    bool has_mappings;
};

/* The state on the way through one section. */
struct walk {
    struct image *image;
    struct image_symbols *functions;
    GElf_Shdr header;
    const struct image_symbol *mapping; /* the latest of each, or null */
    struct image_symbol *function, *variable;
    uint64_t sized_end;
};

/* Of several names for one address: one with a size, with a type, with the fewest underscores, and
 * not weak. A local label comes last. */
static int compare_symbols(const void *left, const void *right)
{
    const struct image_symbol *a = left, *b = right;
    const uint64_t keys[][2] = {{a->address, b->address},
                                {!a->bytes, !b->bytes},
                                {a->is_label, b->is_label},
                                {a->is_label && a->is_local, b->is_label && b->is_local},
                                {strspn(a->name, "_"), strspn(b->name, "_")},
                                {a->is_weak, b->is_weak}};
    for (size_t i = 0; i < LENGTH_OF(keys); i++)
        if (keys[i][0] != keys[i][1])
            return ORDER_OF(keys[i][0], keys[i][1]);
    return strcmp(a->name, b->name);
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    if (a->symbol.section != b->symbol.section)
        return ORDER_OF(a->symbol.section, b->symbol.section);
    if (a->symbol.address == b->symbol.address &&
        (a->role == ROLE_MAPPING) != (b->role == ROLE_MAPPING))
        return ORDER_OF(a->role, b->role);
    return compare_symbols(&a->symbol, &b->symbol);
}

static void add_entry(struct table *table, const GElf_Sym *raw, struct image_symbol symbol)
{
    const unsigned type = GELF_ST_TYPE(raw->st_info);
    struct entry entry = {symbol, ROLE_LABEL};
    GElf_Shdr section;
    if (symbol.section >= SHN_LORESERVE ||
        !gelf_getshdr(elf_getscn(table->elf, symbol.section), &section) ||
        (section.sh_flags & (SHF_ALLOC | SHF_TLS)) != SHF_ALLOC ||
        symbol.address - section.sh_addr >= section.sh_size)
        return;
    if (type == STT_FUNC || type == STT_GNU_IFUNC) {
        entry.role = ROLE_FUNCTION;
        entry.symbol.is_thumb = table->image->header.e_machine == EM_ARM && symbol.address & 1;
        entry.symbol.address -= entry.symbol.is_thumb;
    } else if (type == STT_OBJECT) {
        entry.role = ROLE_VARIABLE;
    } else if (!symbol.is_label || *symbol.name == '.') {
        return;
    } else if (*symbol.name == '$') {
        entry.role = ROLE_MAPPING;
        entry.symbol.is_thumb = symbol.name[1] == 't';
        table->has_mappings = true;
    }
    *ARRAY_PUSH(table->entries) = entry;
}

static void read_entries(struct table *table, Elf_Scn *section, size_t names)
{
    Elf_Data *data = elf_getdata(section, NULL);
    const char *file = NULL;
    GElf_Sym raw;
    for (int i = 0; data && gelf_getsym(data, i, &raw); i++) {
        const char *name = elf_strptr(table->elf, names, raw.st_name);
        const unsigned binding = GELF_ST_BIND(raw.st_info), type = GELF_ST_TYPE(raw.st_info);
        if (type == STT_FILE)
            file = name && *name ? name : NULL;
        if (type == STT_FILE || !name || !*name || raw.st_shndx == SHN_UNDEF)
            continue;
        const struct image_symbol symbol = {name,
                                            binding == STB_LOCAL ? file : NULL,
                                            raw.st_value,
                                            smaller64(raw.st_size, ~raw.st_value),
                                            .is_weak = binding == STB_WEAK,
                                            .is_local = binding == STB_LOCAL,
                                            .is_code = type == STT_FUNC,
                                            .is_label = type == STT_NOTYPE,
                                            .section = raw.st_shndx};
        *ARRAY_PUSH(table->image->all.list) = symbol;
        add_entry(table, &raw, symbol);
    }
}

static bool is_data_mapping(const struct image_symbol *mapping)
{
    return mapping->name[1] == 'd';
}

/* On Arm all code has a mapping symbol before it. Elsewhere only some assemblers make them. */
static bool lies_in_data(const struct table *table, const struct walk *walk, uint64_t address)
{
    const unsigned machine = table->image->header.e_machine;
    if (!(walk->header.sh_flags & SHF_EXECINSTR))
        return true;
    if (table->has_mappings && (machine == EM_ARM || machine == EM_AARCH64))
        return !walk->mapping || is_data_mapping(walk->mapping);
    return walk->mapping && walk->mapping->address == address && is_data_mapping(walk->mapping);
}

/* Only its name tells a linker script's symbol from an assembler's label. */
static enum role role_of_label(const struct table *table, const struct walk *walk,
                               const struct image_symbol *label)
{
    if (!lies_in_data(table, walk, label->address))
        return ROLE_FUNCTION;
    const bool is_reserved = *label->name == '_' ||
                             find_choice(label->name, strlen(label->name), "end|etext|edata") >= 0;
    return is_reserved && !label->bytes ? ROLE_MARK : ROLE_VARIABLE;
}

static void end_at(struct image_symbol *symbol, uint64_t address)
{
    if (symbol && !symbol->bytes)
        symbol->bytes = address - symbol->address;
}

static bool is_local_label(const struct image_symbol *symbol)
{
    return symbol->is_label && symbol->is_local && !symbol->bytes;
}

/* A local label goes on with a function that has no size, unless it begins an input section. */
static bool goes_on(const struct walk *walk, const struct image_symbol *label)
{
    return is_local_label(label) && walk->function && !walk->function->bytes &&
           !is_local_label(walk->function) &&
           !(walk->mapping && walk->mapping->address == label->address);
}

static void take_mapping(struct walk *walk, const struct image_symbol *mapping)
{
    walk->mapping = mapping;
    if (!is_data_mapping(mapping))
        end_at(walk->variable, mapping->address);
    if (mapping->is_thumb || mapping->name[1] == 'a')
        *ARRAY_PUSH(walk->image->modes.list) = *mapping;
}

static void take_symbol(struct walk *walk, struct image_symbol symbol, enum role role)
{
    struct image *image = walk->image;
    const bool is_function = role == ROLE_FUNCTION;
    const struct image_symbol *latest = is_function ? walk->function : walk->variable;
    const bool is_same = role != ROLE_MARK && latest && latest->address == symbol.address;
    const bool is_within = !symbol.bytes && symbol.address < walk->sized_end;
    symbol.is_code = is_function;
    if (is_same ? !symbol.is_label || latest->is_label || !is_within
                : is_function && goes_on(walk, &symbol))
        *ARRAY_PUSH(image->aliases.list) = symbol;
    if (is_same || is_within || (is_function && goes_on(walk, &symbol)))
        return;
    end_at(walk->variable, symbol.address);
    if (is_function || !is_local_label(&symbol))
        end_at(walk->function, symbol.address);
    if (symbol.address + symbol.bytes > walk->sized_end)
        walk->sized_end = symbol.address + symbol.bytes;
    if (is_function)
        *(walk->function = ARRAY_PUSH(walk->functions->list)) = symbol;
    else if (role == ROLE_VARIABLE)
        *(walk->variable = ARRAY_PUSH(image->variables.list)) = symbol;
}

/* Takes the entries of one section, and returns the next. */
static const struct entry *take_section(const struct table *table, const struct entry *entry)
{
    struct image *image = table->image;
    const size_t section = entry->symbol.section;
    struct image_symbols functions = {0};
    struct walk walk = {.image = image, .functions = &functions};
    gelf_getshdr(elf_getscn(table->elf, section), &walk.header);
    for (; entry < table->entries.at + table->entries.count && entry->symbol.section == section;
         entry++)
        if (entry->role == ROLE_MAPPING)
            take_mapping(&walk, &entry->symbol);
        else
            take_symbol(&walk, entry->symbol,
                        entry->role == ROLE_LABEL ? role_of_label(table, &walk, &entry->symbol)
                                                  : entry->role);
    end_at(walk.function, walk.header.sh_addr + walk.header.sh_size);
    end_at(walk.variable, walk.header.sh_addr + walk.header.sh_size);
    for (size_t i = 0; i < functions.list.count; i++)
        *ARRAY_PUSH(image->functions.list) = functions.list.at[i];
    if (walk.function || walk.variable)
        overlays_consider(image, table->elf, section, functions);
    return entry;
}

static void sort_symbols(struct image_symbols *symbols)
{
    if (symbols->list.count)
        qsort(symbols->list.at, symbols->list.count, sizeof *symbols->list.at, compare_symbols);
}

/* Only overlays can still have several at one address. */
static void keep_one_for_each_address(struct image_symbols *symbols)
{
    struct image_symbol *at = symbols->list.at;
    size_t kept = 0;
    sort_symbols(symbols);
    for (size_t i = 0; i < symbols->list.count; i++)
        if (!kept || at[i].address != at[kept - 1].address)
            at[kept++] = at[i];
    symbols->list.count = kept;
}

void symbol_table_read(struct image *image)
{
    struct table table = {.image = image, .elf = image->debug};
    GElf_Shdr header;
    Elf_Scn *section = elf_section_of_type(table.elf, SHT_SYMTAB, &header);
    if (!section) {
        table.elf = image->elf;
        section = elf_section_of_type(table.elf, SHT_SYMTAB, &header);
        section = section ? section : elf_section_of_type(table.elf, SHT_DYNSYM, &header);
    }
    if (section)
        read_entries(&table, section, header.sh_link);
    if (!table.entries.count)
        return;
    qsort(table.entries.at, table.entries.count, sizeof *table.entries.at, compare_entries);
    for (const struct entry *entry = table.entries.at;
         entry < table.entries.at + table.entries.count;)
        entry = take_section(&table, entry);
    ARRAY_FREE(table.entries);
    overlays_settle(image);
    keep_one_for_each_address(&image->functions);
    keep_one_for_each_address(&image->variables);
    keep_one_for_each_address(&image->modes);
    sort_symbols(&image->aliases);
}

/* A section of nothing but zeroed data gets no load image, and start-up code would copy whatever
 * lies there. One byte of content cures that. Where the memory has no room for it, zeroed data gets
 * a section of its own, and its zeros follow the load image in the flash. */
#include "output/linker_script.h"

#include "query/groups.h"
#include "text/messages.h"
#include "text/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CODE ".text .text.hot .text.startup .text.unlikely "
#define DATA ".data .rodata .sdata .srodata .data.rel* "
#define ZEROED ".bss .sbss "

enum {
    SPARE_BYTES = 64 /* for that byte, and padding */
};

/* Of a list in which a space follows each word. */
#define FOR_WORDS(word, list)                                                                      \
    for (const char *(word) = (list); *(word); (word) += length_of(word) + 1)

struct script {
    const struct placement *placement;
    const struct catalog *catalog;
    uint32_t memory;
    const char *name;
    bool takes_data;
};

static int length_of(const char *word)
{
    return (int)strcspn(word, " ");
}

/* Null for a row of another memory, and for one that has no symbol. */
static const struct choice_row *named_row(const struct script *script, size_t place)
{
    const struct choice_row *row = &script->placement->rows.at[place];
    return row->memory == script->memory &&
                   variable_symbol(catalog_variable(script->catalog, row->variable))
               ? row
               : NULL;
}

static struct input_names names_of(const struct script *script, const struct choice_row *row)
{
    return inputs_name(script->placement->inputs, script->catalog, row->variable);
}

static void free_names(struct input_names names)
{
    free(names.symbols);
    free(names.files);
    free(names.excluded);
}

static void print_input(const struct script *script, const struct choice_row *row, bool is_zeroed)
{
    const bool is_code = catalog_variable(script->catalog, row->variable).kind == VARIABLE_FUNCTION;
    const struct shared_text *text = script->placement->inputs->at[row->variable].text;
    const char *prefixes = is_code ? CODE : is_zeroed ? ZEROED : DATA;
    if (is_code && is_zeroed)
        return;
    const struct input_names names = names_of(script, row);
    FOR_WORDS (file, text ? text->files : "")
        printf("    %.*s(.text)\n", length_of(file), file);
    FOR_WORDS (file, *names.files ? names.files : "* ")
        FOR_WORDS (symbol, names.symbols) {
            printf("    %.*s(", length_of(file), file);
            FOR_WORDS (prefix, prefixes) {
                if (*names.excluded) /* lld knows it only here */
                    printf("EXCLUDE_FILE(%s) ", names.excluded);
                printf("%.*s.%.*s%s", length_of(prefix), prefix, length_of(symbol), symbol,
                       prefix[length_of(prefix) + 1] ? " " : ")\n");
            }
        }
    free_names(names);
}

/* A build for the host may have symbols that the target lacks. */
static bool is_checked(const struct script *script, const struct choice_row *row)
{
    const struct input_names names = names_of(script, row);
    const bool is_so = *names.files || script->placement->inputs->symbols[row->variable];
    free_names(names);
    return is_so;
}

static void print_inputs(const struct script *script, bool is_zeroed)
{
    const char *part = is_zeroed ? "_bss" : "";
    for (size_t i = 0; i < script->placement->rows.count; i++) {
        const struct choice_row *row = named_row(script, i);
        const bool has_marks = row && is_checked(script, row);
        if (has_marks)
            printf("    HIDDEN(.L%s%s_%zu = .);\n", script->name, part, i);
        if (row)
            print_input(script, row, is_zeroed);
        if (has_marks)
            printf("    HIDDEN(.L%s%s_%zu_end = .);\n", script->name, part, i);
    }
}

/* No name can end a comment or a string. */
static char *safe_label(const struct catalog *catalog, uint32_t variable)
{
    char *label = variable_label(catalog, variable), *text = text_for_terminal(label);
    for (char *at = text; *at; at++)
        if (*at == '"' || (*at == '*' && at[1] == '/'))
            *at = '?';
    free(label);
    return text;
}

static void print_checks(const struct script *script)
{
    const char *name = script->name;
    for (size_t i = 0; i < script->placement->rows.count; i++) {
        const struct choice_row *row = named_row(script, i);
        if (!row || !is_checked(script, row))
            continue;
        char *label = safe_label(script->catalog, row->variable);
        printf("ASSERT(.L%s_%zu_end > .L%s_%zu", name, i, name, i);
        if (script->takes_data)
            printf(" || .L%s_bss_%zu_end > .L%s_bss_%zu", name, i, name, i);
        printf(", \"%s was not moved to .%s; see the head of the fragment from cachegrammar\")\n",
               label, name);
        free(label);
    }
}

static void print_others(const struct script *script, const char *region)
{
    for (size_t i = 0; i < script->placement->rows.count; i++) {
        const struct choice_row *row = &script->placement->rows.at[i];
        const struct variable variable = catalog_variable(script->catalog, row->variable);
        if (row->memory != script->memory || variable_symbol(variable))
            continue;
        char *label = safe_label(script->catalog, row->variable);
        if (script->placement->inputs->at[row->variable].is_by_hand)
            warning("%s must be moved by hand%s", label,
                    is_first_stack(variable) ? ": start-up code must take __stack_top for its stack"
                                             : "");
        if (!is_first_stack(variable))
            printf("/* By hand: %s, %" PRIu64 " bytes */\n", label, row->bytes);
        else
            printf(".%s_stack (NOLOAD) : ALIGN(8)\n{\n    . += %" PRIu64
                   "; /* as deep as this run went */\n    . = ALIGN(8);\n"
                   "    __stack_top = .; /* start-up code must take this for its stack pointer */\n"
                   "} > %s AT > %s\n",
                   script->name, row->bytes, region, region);
        free(label);
    }
}

static void print_with_zeros(const struct script *script, const char *region)
{
    const char *name = script->name;
    printf("    . = ALIGN(8);\n    __%s_zeroed = .;\n} > %s AT > FLASH\n", name, region);
    printf(".%s_bss (NOLOAD) : ALIGN(8)\n{\n", name);
    print_inputs(script, true);
    printf("    . = ALIGN(8);\n    __%s_end = .;\n} > %s AT > %s\n", name, region, region);
    printf(".%s_zeros : ALIGN(8)\n{\n    FILL(0)\n    QUAD(0)\n"
           "    . += __%s_end - __%s_zeroed;\n} > FLASH\n",
           name, name, name);
    printf("__%s_load = SIZEOF(.%s) ? LOADADDR(.%s) : ADDR(.%s_zeros);\n", name, name, name, name);
}

static void print_memory(const struct script *script)
{
    const char *name = script->name;
    const bool is_full = placement_bytes_in(script->placement, script->memory) + SPARE_BYTES >
                         script->placement->memories[script->memory].bytes;
    char region[8] = "";
    for (size_t i = 0; name[i]; i++)
        region[i] = (char)toupper(name[i]);
    printf(".%s : ALIGN(8)\n{\n    __%s_start = .;\n", name, name);
    print_inputs(script, false);
    if (script->takes_data && is_full) {
        print_with_zeros(script, region);
    } else {
        if (script->takes_data) {
            print_inputs(script, true);
            puts("    BYTE(0) /* so that zeroed data alone has a load image too */");
        }
        printf("    . = ALIGN(8);\n    __%s_end = .;\n} > %s AT > FLASH\n", name, region);
        printf("__%s_load = LOADADDR(.%s);\n", name, name);
    }
    print_others(script, region);
    print_checks(script);
}

void linker_script_print(const struct placement *placement, const struct catalog *catalog)
{
    const size_t count = placement->rows.count;
    const uint64_t left = count ? placement->rows.at[count - 1].misses_left : placement->misses;
    printf("/* From cachegrammar place: %" PRIu64 " of %" PRIu64 " misses are left",
           placement->misses_if_linked, placement->misses);
    if (placement->misses_if_linked != left)
        printf(",\n   or %" PRIu64 " once the rest has been moved by hand", left);
    printf(
        ".\n   INCLUDE this within SECTIONS, before .text, and compile with -ffunction-sections\n"
        "   -fdata-sections, each source to an object of its name. The link fails if something\n"
        "   is not found. Before main and C++'s constructors, start-up code copies each memory's\n"
        "   _load to its _start, up to its _end. */\n");
    for (uint32_t i = 0; i < placement->memory_count; i++)
        print_memory(&(struct script){placement, catalog, i, placement->memories[i].name,
                                      placement->memories[i].takes_data});
}

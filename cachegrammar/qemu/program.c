#include "qemu/program.h"

#include "qemu/channel.h"
#include "symbols/overlays.h"

#include <string.h>

enum {
    FIRST_LONG_THUMB = 0xe800, /* of first halfwords */
    SMALLEST_PAGE_BYTES = 1024
};

static uint16_t thumb_bytes(const struct instruction *instruction)
{
    return (uint16_t)instruction->bits < FIRST_LONG_THUMB ? 2 : 4;
}

static bool goes_elsewhere(enum instruction_set set, struct instruction instruction)
{
    const struct exit exit = instruction_exit(set, instruction);
    return exit.kind != EXIT_BRANCH || exit.target != exit.next;
}

/* QEMU does not say which of its two sets a 32-bit ARM runs. The sizes mostly tell, but for that of
 * a page's last word; then the symbols; then the set in which the block has a reason to end. */
static enum instruction_set arm_set(const struct code *code, const struct loaded_image *loaded)
{
    const struct instruction *at = code->instructions, *last = at + code->count - 1;
    for (const struct instruction *each = at; each <= last; each++) {
        if (each->bytes != 4 || each->address % 4)
            return SET_THUMB;
        if (thumb_bytes(each) == 2 && (each->address + 4) % SMALLEST_PAGE_BYTES)
            return SET_ARM;
    }
    const struct image_symbol *symbol = NULL;
    if (loaded && !(symbol = symbols_before(&loaded->image->modes, at->address - loaded->offset)))
        symbol = image_function(loaded->image, at->address - loaded->offset);
    if (symbol)
        return symbol->is_thumb ? SET_THUMB : SET_ARM;
    return goes_elsewhere(SET_THUMB, *last) || !goes_elsewhere(SET_ARM, *last) ? SET_THUMB
                                                                               : SET_ARM;
}

static enum instruction_set set_of(const struct program *program, const struct code *code,
                                   const struct loaded_image *loaded)
{
    const struct image *main = program->main;
    switch (main ? main->header.e_machine : EM_NONE) {
    case EM_ARM:
        return main->arm_profile == 'M' ? SET_THUMB : arm_set(code, loaded);
    case EM_AARCH64:
        return SET_ARM64;
    case EM_RISCV:
        return image_is_32_bit(main) ? SET_RISCV32 : SET_RISCV64;
    default:
        return SET_OTHER;
    }
}

static bool is_toggled(struct program *program, uint64_t address)
{
    bool matches = false;
    ARRAY_RESERVE(program->has_matched, program->toggles.values.count);
    for (size_t i = 0; i < program->toggles.values.count; i++)
        if (atlas_entry_matches(&program->weaver->atlas, address, program->toggles.values.at[i]))
            matches = program->has_matched.at[i] = true;
    return matches;
}

/* Each word has an instruction's size, and below that its bytes. */
static void recognize_overlay(const struct loaded_image *loaded, uint64_t address,
                              const uint64_t *words, uint32_t count)
{
    uint8_t code[CODE_MAX_INSTRUCTIONS * sizeof(uint32_t)];
    size_t bytes = 0;
    for (uint32_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < smaller64(words[i] >> 32, sizeof(uint32_t)); byte++)
            code[bytes++] = (uint8_t)(words[i] >> 8 * byte);
    overlays_recognize(loaded->image, address - loaded->offset, code, bytes);
}

void program_add_code(struct program *program, const uint64_t *words, uint32_t count,
                      bool counts_alone)
{
    const struct atlas *atlas = &program->weaver->atlas;
    if (count < 2 || count > 1 + CODE_MAX_INSTRUCTIONS)
        host_fail("QEMU has sent a block that cannot be");
    struct instruction *at = arena_alloc(&program->instructions, (count - 1) * sizeof *at);
    struct code code = {at, count - 1, .counts_alone = counts_alone};
    const bool is_32_bit = program->main && image_is_32_bit(program->main);
    uint64_t address = is_32_bit ? (uint32_t)*words : *words;
    const struct loaded_image *loaded = atlas_image(atlas, address);
    if (loaded && image_overlay(loaded->image, address - loaded->offset))
        recognize_overlay(loaded, address, words + 1, code.count);
    for (uint32_t i = 0; i < code.count; address += at[i++].bytes) {
        const uint16_t bytes = (uint16_t)(words[1 + i] >> 32);
        at[i] = (struct instruction){address, (uint32_t)words[1 + i], atlas_locate(atlas, address),
                                     bytes ? bytes : 1};
    }
    code.is_in_image = loaded != NULL;
    code.set = set_of(program, &code, loaded);
    if (code.set == SET_THUMB) /* QEMU 7.2 adds the last halfword of a page to it */
        at[code.count - 1].bytes = thumb_bytes(&at[code.count - 1]);
    for (uint32_t i = 0; i < code.count; i++)
        code.has_elusive |= instruction_elusive_kind(code.set, at[i].bits) != ELUSIVE_NONE;
    code.exit = instruction_exit(code.set, at[code.count - 1]);
    code.departure.location = at[code.count - 1].location;
    code.departure.function = catalog_location(atlas->catalog, code.departure.location).function;
    code.arrival =
        (struct arrival){at->address, catalog_location(atlas->catalog, at->location).function,
                         at->location, .begins_function = atlas_function_at(atlas, at->address)};
    code.arrival.is_toggled = is_toggled(program, at->address);
    if (!program->codes.count)
        *ARRAY_PUSH(program->codes) = (struct code){0};
    *ARRAY_PUSH(program->codes) = code;
}

static struct image *open_file(struct program *program, const char *path)
{
    for (size_t i = 0; i < program->files.count; i++)
        if (!strcmp(program->files.at[i]->path, path))
            return program->files.at[i];
    struct image *image = image_open(path, &(struct message){""});
    return image ? *ARRAY_PUSH(program->files) = image : NULL;
}

void program_add_object(struct program *program, const uint64_t *words, uint32_t count)
{
    const char *path = (const char *)(words + 2);
    if (count < 3 || !memchr(path, '\0', (count - 2) * sizeof *words))
        return;
    struct image *image = open_file(program, path);
    const struct loaded_image *known = atlas_image(&program->weaver->atlas, words[0]);
    for (size_t i = 0; image && i < image->segments.count; i++) {
        const GElf_Phdr *segment = &image->segments.at[i];
        const uint64_t within = words[1] - segment->p_offset;
        const struct loaded_image loaded = {image, words[0] - (segment->p_vaddr + within)};
        if (within >= segment->p_filesz || !(segment->p_flags & PF_X))
            continue;
        program->main = program->main ? program->main : image;
        if (!known || known->image != image || known->offset != loaded.offset)
            weaver_add_image(program->weaver, loaded, program->has_variables);
        return;
    }
}

/* The table begins the image, with the stack pointer and the reset. */
void program_find_handlers(struct program *program, struct calls *calls)
{
    enum {
        FIRST_VECTOR = 2,
        FIRST_FAULT = 3,
        FAULT_VECTORS = 5, /* HardFault to SecureFault */
        MOST_VECTORS = 512
    };
    const struct image *image = program->main;
    size_t file_bytes = 0;
    const char *bytes = elf_rawfile(image->elf, &file_bytes);
    for (size_t i = 0; i < image->segments.count; i++) {
        const GElf_Phdr *segment = &image->segments.at[i];
        uint32_t vectors[MOST_VECTORS] = {0};
        if (segment->p_offset < file_bytes)
            memcpy(vectors, bytes + segment->p_offset,
                   smaller64(smaller64(segment->p_filesz, sizeof vectors),
                             file_bytes - segment->p_offset));
        for (size_t vector = 1; vector < MOST_VECTORS; vector++) {
            const bool is_code = vectors[vector] & 1 &&
                                 atlas_function_at(&program->weaver->atlas, vectors[vector] - 1);
            if (!is_code && (vectors[vector] || vector < FIRST_VECTOR))
                break;
            if (is_code && vector >= FIRST_VECTOR)
                calls_add_handler(calls, vectors[vector] - 1);
            if (is_code && vector - FIRST_FAULT < FAULT_VECTORS)
                *ARRAY_PUSH(program->fault_handlers) = vectors[vector] - 1;
        }
    }
}

bool program_is_fault_handler(const struct program *program, uint64_t address)
{
    for (size_t i = 0; i < program->fault_handlers.count; i++)
        if (program->fault_handlers.at[i] == address)
            return true;
    return false;
}

void program_free(struct program *program)
{
    for (size_t i = 0; i < program->files.count; i++)
        image_close(program->files.at[i]);
    ARRAY_FREE(program->files);
    ARRAY_FREE(program->codes);
    ARRAY_FREE(program->has_matched);
    ARRAY_FREE(program->fault_handlers);
    arena_free(&program->instructions);
}

#include "symbols/overlays.h"

#include "text/messages.h"

void overlays_consider(struct image *image, Elf *elf, size_t section,
                       struct image_symbols functions)
{
    GElf_Shdr header;
    const char *name = elf_section_name(elf, elf_getscn(elf, section), &header);
    *ARRAY_PUSH(image->overlays) =
        (struct overlay){name, section, header.sh_addr, header.sh_size, .functions = functions};
}

static bool overlap(const struct overlay *a, const struct overlay *b)
{
    return a != b && (a->address - b->address < b->bytes || b->address - a->address < a->bytes);
}

static const struct overlay *rival_of(const struct image *image, const struct overlay *overlay)
{
    for (size_t i = 0; i < image->overlays.count; i++)
        if (overlap(&image->overlays.at[i], overlay))
            return &image->overlays.at[i];
    return NULL;
}

/* A debug file has the section's symbols, but not its bytes. */
static const uint8_t *contents_of(const struct image *image, const struct overlay *overlay)
{
    Elf_Scn *section = elf_section_named(image->elf, overlay->name);
    const Elf_Data *data = section ? elf_rawdata(section, NULL) : NULL;
    return data && data->d_size == overlay->bytes ? data->d_buf : NULL;
}

void overlays_settle(struct image *image)
{
    for (size_t i = image->overlays.count; i--;) {
        struct overlay *overlay = &image->overlays.at[i];
        if (rival_of(image, overlay)) {
            overlay->contents = contents_of(image, overlay);
        } else {
            ARRAY_FREE(overlay->functions.list);
            *overlay = image->overlays.at[--image->overlays.count];
        }
    }
    if (!image->overlays.count)
        return;
    warning("%s has overlays: the sections %s and %s share addresses", image->path,
            image->overlays.at->name, rival_of(image, image->overlays.at)->name);
    note("Their variables are not told apart, and their code has no lines.");
    note("Their functions are told apart only by run --qemu.");
}

static size_t equal_bytes(const struct overlay *overlay, uint64_t address, const uint8_t *code,
                          size_t bytes)
{
    const uint64_t start = address - overlay->address;
    size_t count = 0;
    if (overlay->contents && start < overlay->bytes)
        for (size_t i = 0; i < smaller64(bytes, overlay->bytes - start); i++)
            count += overlay->contents[start + i] == code[i];
    return count;
}

void overlays_recognize(struct image *image, uint64_t address, const uint8_t *code, size_t bytes)
{
    struct overlay *best = NULL;
    size_t most = 0;
    for (size_t i = 0; i < image->overlays.count; i++) {
        struct overlay *overlay = &image->overlays.at[i];
        const size_t count = equal_bytes(overlay, address, code, bytes);
        if (count > most || (count && count == most && overlay->is_loaded)) {
            best = overlay;
            most = count;
        }
    }
    if (!best)
        return;
    for (size_t i = 0; i < image->overlays.count; i++)
        image->overlays.at[i].is_loaded &= !overlap(&image->overlays.at[i], best);
    best->is_loaded = true;
}

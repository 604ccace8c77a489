#include "symbols/image.h"

#include <string.h>

const struct image_symbol *symbols_before(const struct image_symbols *symbols, uint64_t address)
{
    size_t low = 0, high = symbols->list.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (symbols->list.at[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? &symbols->list.at[low - 1] : NULL;
}

const struct overlay *image_overlay(const struct image *image, uint64_t address)
{
    const struct overlay *found = NULL;
    for (size_t i = 0; i < image->overlays.count; i++) {
        const struct overlay *overlay = &image->overlays.at[i];
        if (address - overlay->address < overlay->bytes && (!found || overlay->is_loaded))
            found = overlay;
    }
    return found;
}

const struct image_symbol *image_function(const struct image *image, uint64_t address)
{
    const struct overlay *overlay = image_overlay(image, address);
    const struct image_symbol *symbol = symbols_before(
        overlay && overlay->is_loaded ? &overlay->functions : &image->functions, address);
    return symbol && symbol_holds(symbol, address) ? symbol : NULL;
}

const struct image_symbol *image_next_alias(const struct image *image, uint64_t address,
                                            const struct image_symbol *alias)
{
    if (alias == image->aliases.list.at)
        return NULL;
    alias = alias ? alias - 1 : symbols_before(&image->aliases, address);
    return alias && alias->address == address ? alias : NULL;
}

uint64_t image_mark(const struct image *image, const char *names)
{
    uint64_t address = 0;
    unsigned best = UINT32_MAX;
    for (size_t i = 0; i < image->all.list.count; i++) {
        const struct image_symbol *symbol = &image->all.list.at[i];
        const unsigned place = (unsigned)find_choice(symbol->name, strlen(symbol->name), names);
        if (place < best && !symbol->is_code && (symbol->is_label || !symbol->bytes)) {
            best = place;
            address = symbol->address;
        }
    }
    return address;
}

const GElf_Phdr *image_segment(const struct image *image, uint64_t address)
{
    for (size_t i = 0; i < image->segments.count; i++)
        if (address - image->segments.at[i].p_vaddr < image->segments.at[i].p_memsz)
            return &image->segments.at[i];
    return NULL;
}

bool image_is_firmware(const struct image *image)
{
    GElf_Phdr segment;
    for (int i = 0; image->arm_profile != 'M' && gelf_getphdr(image->elf, i, &segment); i++)
        if (segment.p_type == PT_INTERP || segment.p_type == PT_GNU_STACK)
            return false;
    return true;
}

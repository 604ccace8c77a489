/* Lets Valgrind 3.19 read the line tables of DWARF 5. Linked for that version only.
 *
 * It misreads a unit that has clang's indexed forms, 64-bit offsets, or the longer header of
 * -gsplit-dwarf or -fdebug-types-section. It then finds no line table or a wrong one, and often
 * ends the run. The tables themselves it reads well. The linker sends its call of the line reader
 * here, and each such unit is replaced by a stand-in that says only where the table and the
 * directory's name are. */
#include "tool/dwarf_numbers.h"
#include "tool/text.h"
#include "tool/valgrind_api.h"

struct image;

struct slice {
    struct image *image;
    ULong offset, bytes;
};

typedef void line_reader(DebugInfo *object, struct slice units, struct slice types,
                         struct slice abbreviations, struct slice lines, struct slice strings,
                         struct slice other_strings, struct slice line_strings);

line_reader dwarf5_lines_read __asm__("__wrap_vgModuleLocal_read_debuginfo_dwarf3");
line_reader valgrind_read_lines __asm__("__real_vgModuleLocal_read_debuginfo_dwarf3");
extern struct image *ML_(img_from_local_file)(const HChar *path);
extern UChar ML_(img_get_UChar)(struct image *image, ULong offset);
extern void ML_(img_done)(struct image *image);

/* A unit or a line table, without its length. */
struct content {
    struct slice rest;
    unsigned offset_bytes;
};

/* What a unit's header and first entry say. All is zero for a unit before DWARF 5. */
struct unit {
    uint64_t type, table;
    bool has_table, is_indexed, is_64_bit;
};

/* clang-format off */
static const char stand_in_abbreviations[] = {
    1, TAG_COMPILE_UNIT, 0, AT_STMT_LIST, FORM_SEC_OFFSET, AT_COMP_DIR, FORM_LINE_STRP, 0, 0,
    2, TAG_COMPILE_UNIT, 0, AT_STMT_LIST, FORM_SEC_OFFSET, AT_NAME, FORM_SEC_OFFSET, 0, 0,
    0};
/* clang-format on */

static struct slice skip(struct slice slice, ULong bytes)
{
    bytes = VG_MIN(bytes, slice.bytes);
    return (struct slice){slice.image, slice.offset + bytes, slice.bytes - bytes};
}

/* Up to eight bytes. Past the end of a slice there are zeros. */
static uint64_t take(struct slice *slice, unsigned bytes)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < bytes && slice->image && i < slice->bytes; i++)
        value |= (uint64_t)ML_(img_get_UChar)(slice->image, slice->offset + i) << 8 * i;
    *slice = skip(*slice, bytes);
    return value;
}

static uint64_t take_leb128(struct slice *slice)
{
    uint64_t value = 0;
    for (uint64_t shift = 0, byte = 0x80; byte & 0x80 && shift < 64; shift += 7) {
        byte = take(slice, 1);
        value |= (byte & 0x7f) << shift;
    }
    return value;
}

static struct content take_content(struct slice *slice)
{
    uint64_t length = take(slice, 4);
    bool is_64_bit = length == MARK_OF_64_BITS;
    if (is_64_bit)
        length = take(slice, 8);
    struct content content = {*slice, is_64_bit ? 8 : 4};
    *slice = skip(*slice, length);
    content.rest.bytes -= slice->bytes;
    return content;
}

/* Gives the pairs of attribute and form that an entry of this code has; empty if there is none. */
static struct slice find_forms(struct slice abbreviations, uint64_t code)
{
    for (uint64_t found; (found = take_leb128(&abbreviations));) {
        take_leb128(&abbreviations);            /* tag */
        abbreviations = skip(abbreviations, 1); /* whether there are children */
        if (found == code)
            return abbreviations;
        for (uint64_t form = 1; form;) {
            take_leb128(&abbreviations);
            form = take_leb128(&abbreviations);
            if (form == FORM_IMPLICIT_CONST)
                take_leb128(&abbreviations);
        }
    }
    return skip(abbreviations, abbreviations.bytes);
}

static struct unit read_unit(struct content content, struct slice abbreviations)
{
    struct slice *rest = &content.rest;
    if (take(rest, 2) != 5)
        return (struct unit){0};
    struct unit unit = {.type = take(rest, 1), .is_64_bit = content.offset_bytes == 8};
    if (unit.type != UNIT_COMPILE && unit.type != UNIT_SKELETON)
        return unit;
    *rest = skip(*rest, 1); /* address size */
    abbreviations = skip(abbreviations, take(rest, content.offset_bytes));
    *rest = skip(*rest, unit.type == UNIT_SKELETON ? 8 : 0);
    struct slice forms = find_forms(abbreviations, take_leb128(rest));
    for (;;) {
        uint64_t attribute = take_leb128(&forms);
        unsigned bytes = form_bytes(take_leb128(&forms), content.offset_bytes, sizeof(Addr));
        if (!bytes) /* GCC and clang put no such form before the table's offset */
            return unit;
        uint64_t value = take(rest, bytes);
        unit.is_indexed |= attribute == AT_STR_OFFSETS_BASE;
        if (attribute == AT_STMT_LIST) {
            unit.table = value;
            unit.has_table = true;
        }
    }
}

static bool is_misread(const struct unit *unit)
{
    return unit->type == UNIT_TYPE || unit->type == UNIT_SKELETON ||
           (unit->has_table && (unit->is_indexed || unit->is_64_bit));
}

/* Every platform of the tool is little-endian. */
static void add_number(struct text *file, uint64_t value, unsigned bytes)
{
    text_add_bytes(file, (const char *)&value, bytes);
}

/* Valgrind reads a table's offsets at the width of its unit's, so the stand-in has the table's. */
static void add_stand_in(struct text *file, struct slice lines, uint64_t table)
{
    enum {
        FIXED_BYTES_BEFORE_OPCODE_BASE = 9,
        FIXED_BYTES_OF_STAND_IN = 4,
        OFFSETS_OF_STAND_IN = 3
    };
    lines = skip(lines, table);
    struct content content = take_content(&lines);
    unsigned width = content.offset_bytes;
    struct slice header = skip(content.rest, FIXED_BYTES_BEFORE_OPCODE_BASE + width);
    uint64_t opcode_base = take(&header, 1);
    header = skip(header, opcode_base - 1);
    bool has_directory = take(&header, 1) == 1 && take_leb128(&header) == CONTENT_PATH &&
                         take_leb128(&header) == FORM_LINE_STRP && take_leb128(&header) > 0;
    uint64_t directory = take(&header, width);
    if (!header.bytes)
        return;
    if (width == 8)
        add_number(file, MARK_OF_64_BITS, 4);
    add_number(file, FIXED_BYTES_OF_STAND_IN + OFFSETS_OF_STAND_IN * width, width);
    add_number(file, 4, 2);     /* version */
    add_number(file, 0, width); /* where its abbreviations are */
    add_number(file, sizeof(Addr), 1);
    add_number(file, has_directory ? 1 : 2, 1); /* which of them it uses */
    add_number(file, table, width);
    add_number(file, directory, width);
}

/* Valgrind makes images only of files. Null if none can be written; the lines are then unknown. */
static struct image *image_of(const struct text *file)
{
    struct image *image = NULL;
    struct text path = {0};
    text_add(&path, "%s/cachegrammar-lines.%d", VG_(tmpdir)(), VG_(getpid)());
    Int descriptor =
        VG_(fd_open)(text_string(&path), VKI_O_WRONLY | VKI_O_CREAT | VKI_O_EXCL, 0600);
    if (descriptor >= 0) {
        if (VG_(write)(descriptor, file->bytes.at, (Int)file->bytes.count) ==
            (Int)file->bytes.count)
            image = ML_(img_from_local_file)(text_string(&path));
        VG_(close)(descriptor);
        VG_(unlink)(text_string(&path));
    }
    text_free(&path);
    return image;
}

void dwarf5_lines_read(DebugInfo *object, struct slice units, struct slice types,
                       struct slice abbreviations, struct slice lines, struct slice strings,
                       struct slice other_strings, struct slice line_strings)
{
    const size_t start = sizeof stand_in_abbreviations;
    struct text file = {0};
    text_add_bytes(&file, stand_in_abbreviations, start);
    while (units.bytes > sizeof(uint32_t)) {
        struct slice whole = units;
        struct unit unit = read_unit(take_content(&units), abbreviations);
        whole.bytes -= units.bytes;
        if (!is_misread(&unit))
            valgrind_read_lines(object, whole, types, abbreviations, lines, strings, other_strings,
                                line_strings);
        else if (unit.has_table)
            add_stand_in(&file, lines, unit.table);
    }
    struct image *image = file.bytes.count > start ? image_of(&file) : NULL;
    if (image) {
        valgrind_read_lines(object, (struct slice){image, start, file.bytes.count - start}, types,
                            (struct slice){image, 0, start}, lines, strings, other_strings,
                            line_strings);
        ML_(img_done)(image);
    }
    text_free(&file);
}

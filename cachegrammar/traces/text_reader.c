#include "traces/text_reader.h"

#include "system/memory.h"
#include "traces/formats/scan.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    KNOWN_PAGES = 1 << 16,
    QUOTED_BYTES = 48,
    QUOTE_BYTES = QUOTED_BYTES + sizeof "...",
    INSPECTED_RECORDS = 64
};

#define COLUMNS_HINT "--columns=NAME,... reads the fields of any other"

struct text_reader {
    struct source source;
    struct input *input;
    struct weaver *weaver;
    uint32_t word_bytes;
    const uint8_t *lines_end; /* from input->at up to here, lines are whole */
    bool after_return;        /* a line feed that comes now ends no line of its own */
    bool has_columns, has_ended, has_thread, has_notice;
    const struct text_format *format; /* null until the first record */
    uint64_t lines, thread;
    char fault[2 * QUOTE_BYTES + 256];
    char title[QUOTE_BYTES];
    uint64_t title_line;

    struct text_line line;
    /* By the low bits of the virtual page. One that is pushed out is announced again. */
    struct mapping known_pages[KNOWN_PAGES];
};

/* The start of the line, safe to show on a terminal. */
static void quote(char to[QUOTE_BYTES], const uint8_t *line)
{
    size_t count = 0;
    for (; !ends_line(line[count]) && count < QUOTED_BYTES; count++) {
        uint8_t byte = line[count] == '\t' ? ' ' : line[count];
        to[count] = (char)(byte >= ' ' && byte <= '~' ? byte : '?');
    }
    (void)snprintf(to + count, sizeof "...", "%s", ends_line(line[count]) ? "" : "...");
}

/* While there is no record, the line before is not passed off as good. */
static bool refuse_line(struct text_reader *reader, const char *why)
{
    char quoted[QUOTE_BYTES], before[QUOTE_BYTES + 64] = "";
    quote(quoted, reader->input->at);
    if (reader->title[0] && !reader->source.good)
        (void)snprintf(before, sizeof before, "line %" PRIu64 ", '%s', is no record; nor is ",
                       reader->title_line, reader->title);
    (void)snprintf(reader->fault, sizeof reader->fault, "%sline %" PRIu64 ", '%s': %s", before,
                   reader->lines + 1 - reader->line.split_count, quoted, why);
    reader->source.fault = reader->fault;
    return false;
}

/* Leaves at least one whole line in the input, so that the scanners need no other bound. */
static bool fetch_lines(struct text_reader *reader)
{
    struct input *input = reader->input;
    for (size_t searched = 0;;) {
        size_t have = input_want(input, searched + (reader->format ? 1 : 2 * LOOK_AHEAD_BYTES));
        if (input->ended && have && !input->error[0] && !ends_line(input->end[-1])) {
            *input->end++ = '\n';
            have++;
            if (input->was_packed) /* the only sign of a cut exactly between two streams */
                *ARRAY_PUSH(reader->source.warnings) = format_text(
                    "%s", "the packed text ends within a line, so the file may be cut short");
        }
        for (size_t length = have; length > searched; length--)
            if (ends_line(input->at[length - 1])) {
                reader->lines_end = input->at + length;
                return true;
            }
        if (have == INPUT_BUFFER_BYTES)
            return refuse_line(reader, "the line is longer than 256 KiB");
        if (input->ended) {
            reader->lines_end = input->at;
            return false;
        }
        searched = have;
    }
}

static const struct text_format *const formats[] = {
    &format_execlog, &format_spike,  &format_drcachesim, &format_tarmac, &format_ramulator,
    &format_columns, &format_renode, &format_din,        &format_xdin,   &format_lackey};

/* Before the first record, it may be that of any producer; before named columns, Valgrind's. */
static bool is_remark(struct text_reader *reader, const uint8_t *at)
{
    if (reader->has_columns)
        return !reader->format && format_lackey.is_remark(at, &reader->line);
    for (size_t i = 0; i < LENGTH_OF(formats); i++)
        if ((!reader->format || reader->format == formats[i]) && formats[i]->is_remark &&
            formats[i]->is_remark(at, &reader->line))
            return true;
    return false;
}

static const struct text_format *find_format(struct text_reader *reader, const uint8_t *at)
{
    if (reader->has_columns)
        return columns_begin(at, &reader->line) ? &format_columns : NULL;
    for (size_t i = 0; i < LENGTH_OF(formats); i++)
        if (formats[i]->claims(at, &reader->line))
            return formats[i];
    return NULL;
}

static bool follows_heading(const struct columns *columns)
{
    return columns->heading_count && columns->heading_count == columns->separator_count;
}

/* One line before the first record may be a title. With --columns, one without a digit is their
 * heading. */
static const uint8_t *read_first(struct text_reader *reader, const uint8_t *at)
{
    struct text_line *line = &reader->line;
    if (is_remark(reader, at) || columns_are_empty(at))
        return skip_ignored(at, line);
    reader->format = find_format(reader, at);
    clear_line(line);
    if (reader->format) {
        const uint8_t *end = reader->format->read(at, line);
        if (!line->fault || !reader->has_columns || reader->title[0] ||
            follows_heading(&line->columns))
            return end;
        reader->format = NULL;
    } else if (reader->has_columns && !reader->title_line) {
        reader->title_line = reader->lines + 1;
        return skip_ignored(at, line);
    }
    const uint8_t *end = at;
    while (*end >= ' ' || *end == '\t')
        end++;
    if (reader->title[0] || !ends_line(*end))
        return refuse(line, at,
                      reader->has_columns ? "it does not have the fields that --columns names"
                                          : "no known format has such a line; " COLUMNS_HINT);
    clear_line(line);
    quote(reader->title, at);
    reader->title_line = reader->lines + 1;
    return end;
}

/* Files that were joined with cat have a byte-order mark at the start of later lines too. */
static inline const uint8_t *skip_margin(const uint8_t *at)
{
    while (UNLIKELY(at[0] == 0xef) && at[1] == 0xbb && at[2] == 0xbf)
        at += 3;
    return skip_blanks(at);
}

/* A first field that is passed over may be empty before a semicolon, or be a spreadsheet's #N/A. */
static const uint8_t *read_comment(struct text_reader *reader, const uint8_t *at)
{
    struct text_line *line = &reader->line;
    if (reader->has_columns && line->columns.at[0] == COLUMN_PASSED && !ends_line(*at) &&
        classes[at[1]] != BLANK) {
        if (!reader->format)
            columns_begin(at, line);
        const uint8_t *end = format_columns.read(at, line);
        if (!line->fault && line->columns.separator) {
            reader->format = &format_columns;
            return end;
        }
        clear_line(line);
    }
    return skip_ignored(at, line);
}

/* After a fault. Null if the fault stands. */
static const uint8_t *pass_remark(struct text_reader *reader, const uint8_t *at)
{
    if (!is_remark(reader, at))
        return NULL;
    clear_line(&reader->line);
    const uint8_t *end = skip_ignored(at, &reader->line);
    return reader->line.fault ? NULL : end;
}

static inline bool read_line(struct text_reader *reader)
{
    struct input *input = reader->input;
    struct text_line *line = &reader->line;
    for (;;) {
        if (input->at >= reader->lines_end && !fetch_lines(reader))
            return false;
        if (!reader->after_return)
            break;
        reader->after_return = false;
        input->at += *input->at == '\n';
    }
    clear_line(line);
    const uint8_t *at = skip_margin(input->at);
    const uint8_t *end = ends_field(at)   ? read_comment(reader, at)
                         : reader->format ? reader->format->read(at, line)
                                          : read_first(reader, at);
    if (UNLIKELY(line->fault) && !(end = pass_remark(reader, at)))
        return refuse_line(reader, line->fault);
    if (UNLIKELY(reader->source.good < INSPECTED_RECORDS) && line->count && reader->format->inspect)
        reader->format->inspect(at, line);
    reader->after_return = *end == '\r';
    input->at += end + 1 - input->at;
    reader->lines++;
    reader->source.good += line->count != 0;
    return true;
}

static void add_range(struct weaver *weaver, struct text_record record)
{
    struct item item = {.kind = record.kind == LINE_COPY_BACK ? ITEM_COPY_BACK : ITEM_INVALIDATE,
                        .last = UINT64_MAX};
    if (record.bytes) {
        item.first = record.address;
        if (record.bytes - 1 < UINT64_MAX - record.address)
            item.last = record.address + (record.bytes - 1);
    }
    if (item.kind == ITEM_INVALIDATE && item.first == 0 && item.last == UINT64_MAX)
        item = (struct item){.kind = ITEM_INVALIDATE_ALL};
    weaver_item(weaver, item);
}

static void add_mapping(struct text_reader *reader, const struct text_line *line)
{
    const uint64_t page = line->at->address >> MAPPING_PAGE_BITS;
    const struct mapping told = {page, page, MAPPING_PHYSICAL, line->physical >> MAPPING_PAGE_BITS};
    struct mapping *known = &reader->known_pages[page % KNOWN_PAGES];
    if (memcmp(known, &told, sizeof told) != 0)
        weaver_item(reader->weaver, (struct item){ITEM_MAP, .mapping = *known = told});
}

static inline void add_line(struct text_reader *reader, const struct text_line *line)
{
    struct weaver *weaver = reader->weaver;
    if (line->has_physical)
        add_mapping(reader, line);
    if (line->has_thread && (!reader->has_thread || line->thread != reader->thread)) {
        reader->has_thread = true;
        if (line->thread > line->highest_thread)
            reader->line.highest_thread = line->thread;
        weaver_switch_to_key(weaver, reader->thread = line->thread);
    }
    if (line->has_pc)
        weaver->instruction = line->pc;
    for (uint32_t i = 0; i < line->count; i++) {
        struct text_record record = line->at[i];
        weaver->instruction = record.kind == STEP_FETCH ? record.address : weaver->instruction;
        if (record.bytes == SIZE_UNKNOWN) {
            record.address &= ~(uint64_t)(reader->word_bytes - 1);
            record.bytes = reader->word_bytes;
        }
        if (LIKELY(record.kind <= STEP_MODIFY))
            weaver_access(weaver, record.kind, record.address, (uint16_t)record.bytes);
        else
            add_range(weaver, record);
    }
}

static void add_warnings(struct text_reader *reader)
{
    const struct text_format *format = reader->format;
    const char *doubt = format && format->doubt ? format->doubt(&reader->line) : NULL;
    if (reader->title[0] && reader->source.good)
        *ARRAY_PUSH(reader->source.warnings) =
            format_text("'%s' is taken for a title", reader->title);
    if (doubt && reader->source.good)
        *ARRAY_PUSH(reader->source.warnings) = format_text("%s", doubt);
}

static bool fill(void *context)
{
    struct text_reader *reader = context;
    struct source *source = &reader->source;
    const bool was_inspecting = !reader->has_ended && source->good < INSPECTED_RECORDS;
    while (!reader->has_ended && !weaver_is_full(reader->weaver)) {
        reader->has_ended = !read_line(reader);
        if (!reader->has_ended && reader->line.count)
            add_line(reader, &reader->line);
    }
    if (was_inspecting && (reader->has_ended || source->good >= INSPECTED_RECORDS))
        add_warnings(reader);
    if (reader->line.notice && !reader->has_notice)
        *ARRAY_PUSH(source->warnings) = format_text("%s", reader->line.notice);
    reader->has_notice = reader->line.notice != NULL;
    source->device_count = reader->line.device_count;
    if (reader->has_ended && !source->fault && reader->input->error[0])
        source->fault = reader->input->error;
    if (reader->has_ended && !source->fault && !source->good)
        source->fault = "there are no records; a trace is a recording, the log of valgrind "
                        "--tool=lackey --trace-mem=yes, or a file of a format that --help lists";
    return !reader->has_ended;
}

static bool next(struct source *source, struct item *item)
{
    return weaver_pull(((struct text_reader *)source)->weaver, item, fill, source);
}

static void destroy(struct source *source)
{
    host_free(source, sizeof(struct text_reader));
}

struct source *text_reader_create(struct input *input, struct weaver *weaver,
                                  const struct columns *columns, uint32_t word_bytes)
{
    struct text_reader *reader = host_alloc(sizeof *reader);
    reader->source = (struct source){.next = next, .destroy = destroy};
    reader->input = input;
    reader->weaver = weaver;
    reader->word_bytes = word_bytes;
    reader->lines_end = input->at;
    reader->line.input = input;
    reader->line.columns = *columns;
    reader->has_columns = columns->count != 0;
    return &reader->source;
}

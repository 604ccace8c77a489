#include "base/short_names.h"

#include "base/words.h"

enum {
    SHORT_NAME_BYTES = 32,
    SHORT_LIST_BYTES = 8, /* with its brackets, as in <double> */
    MOST_DEPTH = 64
};

static const char operator_word[] = "operator";
static const char no_namespace[] = "(anonymous namespace)";

struct folding {
    struct folded_name *folded;
    const char *name;
    const size_t *offsets;
    size_t offset_count;
};

size_t names_common_length(const char *left, const char *right)
{
    size_t length = 0;
    while (left[length] && left[length] == right[length])
        length++;
    return length;
}

/* One character, or several that look like brackets and are none. */
static const char *after_token(const char *at)
{
    if (*at == '-' && at[1] == '>')
        return at + 2;
    if (*at == '(' && text_begins_with(at, no_namespace))
        return at + sizeof no_namespace - 1;
    if (*at != 'o' || !text_begins_with(at, operator_word))
        return at + 1;
    at += sizeof operator_word - 1;
    if (text_begins_with(at, "()"))
        return at + 2;
    while (is_among(*at, "<>=-,"))
        at++;
    return at;
}

static bool opens(const char *at)
{
    return (*at == '<' || *at == '(') && after_token(at) == at + 1;
}

/* The first of `ends` that lies in no list of its own, or the end of the name. */
static const char *find_outside_lists(const char *at, const char *ends)
{
    for (size_t depth = 0; *at && (depth || !is_among(*at, ends)); at = after_token(at))
        depth = depth + opens(at) - (depth && (*at == '>' || *at == ')'));
    return at;
}

const char *name_without_return_type(const char *name)
{
    const char *own = name;
    for (const char *at = text_length(name) > SHORT_NAME_BYTES ? name : ""; *at;) {
        if (text_begins_with(at, operator_word))
            return own;
        if (*at == '(' && opens(at) && at > own)
            return at[-1] == '>' ? own : name;
        own = *at == ' ' ? at + 1 : own;
        at = opens(at) ? find_outside_lists(at + 1, ">)") : at;
        at = *at ? after_token(at) : at;
    }
    return name;
}

const char *name_first_argument(const char *name, size_t *length)
{
    const char *at = name = name_without_return_type(name);
    while (*at && !(opens(at) && at > name))
        at = after_token(at);
    const char *first = *at == '<' ? at + 1 : at;
    const char *end = *at == '<' ? find_outside_lists(first, ",>)") : at;
    *length = (size_t)(end - first) - (end > first && end[-1] == ' ');
    return first;
}

static void add(const struct folding *folding, const char *at, const char *end)
{
    while (at < end)
        *ARRAY_PUSH(folding->folded->text) = *at++;
}

static bool is_kept(const struct folding *folding, const char *first, const char *last)
{
    for (size_t i = 0; i < folding->offset_count; i++)
        if (folding->offsets[i] - (size_t)(first - folding->name) <= (size_t)(last - first))
            return true;
    return false;
}

static void fold(const struct folding *folding, const char *at, const char *end, uint32_t depth);

/* `end` is the closing bracket. Neighbours that are left out share their dots. */
static void fold_list(const struct folding *folding, const char *first, const char *end,
                      uint32_t depth)
{
    static const char dots[] = ", ...";
    bool follows_dots = false;
    for (const char *at = first, *last; at < end; at = last + 1) {
        last = find_outside_lists(at, ",>)");
        const bool is_shown = is_kept(folding, at, last);
        if (is_shown)
            fold(folding, at - (at > first), last - (last == end && last[-1] == ' ' && last > at),
                 depth);
        else if (!follows_dots)
            add(folding, at > first ? dots : dots + 2, dots + sizeof dots - 1);
        follows_dots = !is_shown;
    }
}

/* Not so Rust's <Type as Trait> and <impl Trait for Type>, nor a remark in brackets. */
static bool holds_arguments(const struct folding *folding, const char *bracket)
{
    if (bracket == folding->name || text_begins_with(bracket, "<impl "))
        return false;
    return !is_among(bracket[-1], " &(") ||
           (*bracket == '<' && bracket - folding->name > 1 && is_among(bracket[-2], "<>"));
}

static void fold(const struct folding *folding, const char *at, const char *end, uint32_t depth)
{
    while (at < end) {
        const char *next = after_token(at);
        const char *close = opens(at) && holds_arguments(folding, at) && depth < MOST_DEPTH
                                ? find_outside_lists(next, ">)")
                                : at;
        if (close >= end) /* it is never closed */
            next = end;
        add(folding, at, next < end ? next : end);
        if (close < end && close - at >= SHORT_LIST_BYTES) {
            fold_list(folding, next, close, depth + 1);
            next = close;
        }
        at = next;
    }
}

void name_fold(struct folded_name *folded, const char *name, const size_t *offsets,
               size_t offset_count)
{
    const struct folding folding = {folded, name, offsets, offset_count};
    const size_t length = text_length(name);
    folded->text.count = 0;
    fold(&folding, name, name + length, length > SHORT_NAME_BYTES ? 0 : MOST_DEPTH);
    *ARRAY_PUSH(folded->text) = '\0';
}

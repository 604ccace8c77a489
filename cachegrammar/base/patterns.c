#include "base/patterns.h"

static bool matches(const char *pattern, const char *function, bool may_have_place)
{
    /* On a mismatch, the last star takes one more character. */
    const char *after_star = NULL, *star_end = NULL;
    for (;;) {
        if (!*pattern && (!*function || *function == '(' || *function == '.' || *function == '@' ||
                          (may_have_place && function[0] == ' ' && function[1] == '(')))
            return true;
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = function;
        } else if (*function && (*pattern == '?' || *pattern == *function)) {
            pattern++;
            function++;
        } else if (after_star && *star_end) {
            pattern = after_star;
            function = ++star_end;
        } else {
            return false;
        }
    }
}

bool pattern_matches_function(const char *pattern, const char *function)
{
    return matches(pattern, function, false);
}

bool pattern_matches_variable(const char *pattern, const char *variable)
{
    return matches(pattern, variable, true);
}

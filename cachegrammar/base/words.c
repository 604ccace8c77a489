#include "base/words.h"

enum {
    LONGEST_GUESS = 32,
    LETTERS_FOR_A_MISTAKE = 4
};

size_t text_length(const char *text)
{
    return length_before(text, "");
}

bool same_text(const char *left, const char *right)
{
    for (; *left && *left == *right; left++)
        right++;
    return *left == *right;
}

bool text_begins_with(const char *text, const char *start)
{
    while (*start && *start == *text++)
        start++;
    return !*start;
}

bool is_among(char character, const char *characters)
{
    return characters[length_before(characters, (char[]){character, '\0'})];
}

size_t length_before(const char *text, const char *ends)
{
    for (size_t length = 0;; length++) {
        const char *end = ends;
        while (*end && *end != text[length])
            end++;
        if (*end == text[length])
            return length;
    }
}

static bool same_letter(char a, char b)
{
    return a == b || ((a ^ b) == ' ' && (a | ' ') >= 'a' && (a | ' ') <= 'z');
}

static size_t common_start(const char *a, const char *b, size_t most)
{
    size_t length = 0;
    while (length < most && same_letter(a[length], b[length]))
        length++;
    return length;
}

int find_choice(const char *text, size_t length, const char *choices)
{
    for (int place = 0; *choices; place++) {
        size_t own = length_before(choices, "|");
        if (own == length && common_start(text, choices, length) == length)
            return place;
        choices += own + (choices[own] == '|');
    }
    return -1;
}

/* The fewest letters to add, drop, change or swap with a neighbour. */
static uint32_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    uint32_t edits[LONGEST_GUESS + 1][LONGEST_GUESS + 1];
    for (uint32_t i = 0; i <= a_length; i++)
        for (uint32_t j = 0; j <= b_length; j++) {
            uint32_t least = i + j;
            if (i && j)
                least = smaller(edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]),
                                smaller(edits[i - 1][j], edits[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                least = smaller(least, edits[i - 2][j - 2] + 1);
            edits[i][j] = least;
        }
    return edits[a_length][b_length];
}

/* A word that was only cut short is near, however much of it is missing. */
void guess_offer(struct guess *guess, const char *typed, size_t length, const char *candidate)
{
    size_t own = text_length(candidate);
    if (length > LONGEST_GUESS || own > LONGEST_GUESS)
        return;
    size_t mistakes = edit_distance(typed, length, candidate, own);
    bool is_start =
        length > LETTERS_FOR_A_MISTAKE && common_start(typed, candidate, length) == length;
    if ((is_start || mistakes * LETTERS_FOR_A_MISTAKE <= (own > length ? own : length) + 1) &&
        (!guess->word || mistakes < guess->mistakes))
        *guess = (struct guess){candidate, mistakes};
}

void say_part(struct message *message, const char *text, size_t length)
{
    size_t used = text_length(message->text);
    while (length-- && used + 1 < sizeof message->text)
        message->text[used++] = *text++;
    message->text[used] = '\0';
}

bool say(struct message *message, const char *const *parts)
{
    for (; *parts; parts++)
        say_part(message, *parts, text_length(*parts));
    return false;
}

struct message choice_text(const char *choices, int place)
{
    while (place--)
        choices += length_before(choices, "|") + 1;
    struct message text = {""};
    say_part(&text, choices, length_before(choices, "|"));
    return text;
}

int pick_choice(const char *text, size_t length, const char *choices, struct message *why)
{
    int place = find_choice(text, length, choices);
    for (const char *choice = choices; place < 0 && *choice;) {
        size_t own = length_before(choice, "|");
        SAY(why, choice == choices ? "the value must be " : choice[own] ? ", " : " or ");
        say_part(why, choice, own);
        choice += own + (choice[own] == '|');
    }
    return place;
}

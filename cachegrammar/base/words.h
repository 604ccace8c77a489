/* Strings, for code that has no libc: comparing them, and putting messages together. */
#ifndef CACHEGRAMMAR_BASE_WORDS_H
#define CACHEGRAMMAR_BASE_WORDS_H

#include "base/host.h"

size_t text_length(const char *text);
bool same_text(const char *left, const char *right);

bool text_begins_with(const char *text, const char *start);
bool is_among(char character, const char *characters);

/* How many characters come before the first of `ends`, or the text's own end. */
size_t length_before(const char *text, const char *ends);

/* The place of the first `length` characters among "a|b|c", whatever their case; or -1. */
int find_choice(const char *text, size_t length, const char *choices);

/* Offers `candidate` as what was meant by the first `length` characters of a mistyped word. Start
 * with a zeroed guess; its `word` stays null unless a candidate is near enough. */
struct guess {
    const char *word;
    size_t mistakes;
};
void guess_offer(struct guess *guess, const char *typed, size_t length, const char *candidate);

/* Zeroed, it is empty. It has room for a model with all its bypasses. */
struct message {
    char text[4096];
};

/* Appends strings to a message, as far as they fit. Always false, for `return SAY(...)`. */
#define SAY(message, ...) say((message), (const char *const[]){__VA_ARGS__, NULL})
bool say(struct message *message, const char *const *parts);
void say_part(struct message *message, const char *text, size_t length);

/* The choice at that place. */
struct message choice_text(const char *choices, int place);

/* As find_choice, but -1 comes with a message that lists the choices. */
int pick_choice(const char *text, size_t length, const char *choices, struct message *why);

#endif

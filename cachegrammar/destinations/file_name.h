/* The names of files, and the patterns from which a run makes those of its outputs: %p is the
 * process id, %q{VARIABLE} its value, and %% a percent sign. */
#ifndef CACHEGRAMMAR_DESTINATIONS_FILE_NAME_H
#define CACHEGRAMMAR_DESTINATIONS_FILE_NAME_H

#include "base/words.h"

enum {
    FILE_NAME_BYTES = 4096 /* PATH_MAX */
};

/* Zeroed, it is empty. One that had to be cut is still too long for the kernel, and so names no
 * other file. */
struct file_name {
    char text[FILE_NAME_BYTES + 1];
    size_t length;
};

void file_name_add(struct file_name *name, const char *text);
void file_name_add_part(struct file_name *name, const char *text, size_t length);
void file_name_cut(struct file_name *name, size_t length);

/* Up to and with its last slash. */
size_t file_name_directory_length(const struct file_name *name);

/* Adds a text to a pattern, so that it stands for itself. */
void file_name_add_literal(struct file_name *pattern, const char *text);

/* Adds what the user typed to a pattern, in which only %p and %% are then left. Returns false and
 * says why if it is malformed. */
bool file_name_add_typed(struct file_name *pattern, const char *typed, struct message *why);

/* Sets `name` from such a pattern. Returns whether the process id is in it. */
bool file_name_expand(struct file_name *name, const char *pattern);

#endif

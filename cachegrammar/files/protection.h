/* The command's protected files, by the rules of destinations/protected_files.h. Every output_file
 * is checked against them as it is opened. "-" is standard input or output. */
#ifndef CACHEGRAMMAR_FILES_PROTECTION_H
#define CACHEGRAMMAR_FILES_PROTECTION_H

#include "destinations/protected_files.h"

/* `role` follows "FILE is" in the refusal. The name is copied. */
void protection_add(enum protection protection, const char *role, const char *name);

bool protection_is_stdout(const char *output);

/* Ends the program if writing `output` would harm one. */
void protection_check(const char *output);

#endif

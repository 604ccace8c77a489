/* Tells the user's own code from that of the standard libraries of C, C++ and Rust, of system
 * headers, and of the crates that cargo fetched. */
#ifndef CACHEGRAMMAR_TOOL_OWN_CODE_H
#define CACHEGRAMMAR_TOOL_OWN_CODE_H

#include <stdbool.h>

bool is_loader_object(const char *path);
bool is_standard_object(const char *path);
bool is_standard_source(const char *path);

/* For code that has no source file. The name is demangled. */
bool is_standard_function(const char *name);

#endif

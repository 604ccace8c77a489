/* Numbers and sizes as users type and read them. Blanks around one are passed over.
 *
 * A scanner reads the start of a text and returns what follows, or null. A parser takes the whole
 * text, and leaves its result alone if it fails. */
#ifndef CACHEGRAMMAR_BASE_NUMBERS_H
#define CACHEGRAMMAR_BASE_NUMBERS_H

#include "base/host.h"

const char *skip_spaces(const char *text);

/* Decimal, or hexadecimal after 0x. */
const char *scan_number(const char *text, uint64_t *number);
bool parse_number(const char *text, uint64_t *number);

/* 32768, 0x8000, 32k, 32K, 32KB or 32 KiB; likewise B, M, G and T. All units are powers of 1024. A
 * fraction, as in 1.5M, must come to whole bytes. */
const char *scan_size(const char *text, uint64_t *bytes);
bool parse_size(const char *text, uint64_t *bytes);

/* The same without a B, and in powers of 1000: 100M is a hundred million. */
bool parse_count(const char *text, uint64_t *count);

struct word {
    char text[28];
};

struct word number_text(uint64_t number);
struct word hex_text(uint64_t number); /* "0x1f" */

/* Exact, in the largest unit that divides it: "96 B", "1536 KiB", "8 MiB". */
struct word size_text(uint64_t bytes);

#endif

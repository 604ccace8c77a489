#include "base/numbers.h"
#include "stories/story.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdio.h>

Test(numbers, a_size_has_many_spellings)
{
    const char *const spellings[] = {"32768", "32768B",   "32k",   "32K",       "32KB",
                                     "32kb",  "32KiB",    "32 K",  " 32\tkib ", "0x8000",
                                     "0X20k", "0.03125M", "32.0K", "032768"};
    for (size_t i = 0; i < LENGTH_OF(spellings); i++) {
        uint64_t bytes = 0;
        cr_assert(parse_size(spellings[i], &bytes), "%s", spellings[i]);
        cr_assert_eq(bytes, 32768);
    }
}

Test(numbers, malformed_and_overflowing_sizes_are_refused)
{
    const char *const texts[] = {"",
                                 "K",
                                 "-1",
                                 "+1",
                                 "1.5",
                                 "0.1K",
                                 "1.K",
                                 ".5K",
                                 "1.5.5K",
                                 "0x1.8K",
                                 "1.00000001T",
                                 "3 2",
                                 "32 K B",
                                 "1e3",
                                 "32Ki",
                                 "32KK",
                                 "0x",
                                 "0x1000000T",
                                 "16777216.5T",
                                 "32iB",
                                 "16777216T",
                                 "18446744073709551616"};
    for (size_t i = 0; i < LENGTH_OF(texts); i++) {
        uint64_t bytes = 7;
        cr_assert_not(parse_size(texts[i], &bytes), "%s", texts[i]);
        cr_assert_eq(bytes, 7);
    }
}

Test(numbers, the_units_of_a_count_are_decimal)
{
    const char *const spellings[] = {"100000000", "100M", "100 m", "100000k", "0.1G", "0x5f5e100"};
    const char *const wrong[] = {"100MB", "100MiB", "1B", "1.5", "0.0001K", "18446744.1T"};
    uint64_t count = 0;
    for (size_t i = 0; i < LENGTH_OF(spellings); i++, count = 0)
        cr_assert(parse_count(spellings[i], &count) && count == 100000000, "%s", spellings[i]);
    for (size_t i = 0; i < LENGTH_OF(wrong); i++)
        cr_assert_not(parse_count(wrong[i], &count), "%s", wrong[i]);
}

Test(numbers, sizes_print_exactly)
{
    struct word words[] = {size_text(0), size_text(3 << 19), size_text(8 << 20),
                           size_text(UINT64_MAX)};
    cr_assert_str_eq(words[0].text, "0 B");
    cr_assert_str_eq(words[1].text, "1536 KiB");
    cr_assert_str_eq(words[2].text, "8 MiB");
    cr_assert_str_eq(words[3].text, "18446744073709551615 B");
}

static bool is_size(const char *text, uint64_t expected)
{
    uint64_t bytes = ~expected;
    return parse_size(text, &bytes) && bytes == expected;
}

static bool is_number(const char *text, uint64_t expected)
{
    uint64_t number = ~expected;
    return parse_number(text, &number) && number == expected;
}

Test(numbers, sizes_reach_the_end_of_64_bits)
{
    cr_expect(is_size("18446744073709551615", UINT64_MAX));
    cr_expect(is_size("0xffffffffffffffff", UINT64_MAX));
    cr_expect(is_size("16777215.5T", UINT64_MAX - (UINT64_C(1) << 39) + 1));
}

Test(numbers, a_b_after_hexadecimal_is_a_digit_unless_it_stands_apart)
{
    cr_expect(is_size("0x10B", 0x10b));
    cr_expect(is_size("0x10 B", 0x10));
}

Test(numbers, a_fraction_is_taken_exactly_if_it_comes_to_whole_bytes)
{
    for (unsigned unit = 0; unit < 5; unit++)
        for (uint64_t thousandths = 0; thousandths < 3000; thousandths++) {
            char text[32];
            snprintf(text, sizeof text, "%d.%03d%c", (int)thousandths / 1000,
                     (int)thousandths % 1000, "BKMGT"[unit]);
            uint64_t scaled = thousandths << 10 * unit, bytes = 0;
            if (scaled % 1000 ? parse_size(text, &bytes) : !is_size(text, scaled / 1000))
                cr_assert_fail("%s", text);
        }
}

Test(numbers, are_read_and_written_as_by_libc)
{
    for (uint64_t round = 0, seed = 1; round < 640; round++) {
        uint64_t number = random_below(&seed, UINT64_C(1) << 32) << 32;
        number = (number | random_below(&seed, UINT64_C(1) << 32)) >> round % 64;
        char decimal[32], hex[32], padded[32];
        snprintf(decimal, sizeof decimal, "%" PRIu64, number);
        snprintf(hex, sizeof hex, "0x%" PRIx64, number);
        snprintf(padded, sizeof padded, " \t0X%020" PRIX64 " ", number);
        struct word words[] = {number_text(number), hex_text(number), size_text(number)};
        cr_assert_str_eq(words[0].text, decimal);
        cr_assert_str_eq(words[1].text, hex);
        cr_assert(is_number(decimal, number) && is_number(hex, number) &&
                      is_number(padded, number) && is_size(words[2].text, number),
                  "%s", decimal);
    }
}

Test(numbers, malformed_and_overflowing_numbers_are_refused)
{
    const char *const texts[] = {"",
                                 " ",
                                 "-1",
                                 "1K",
                                 "1.0",
                                 "1 2",
                                 "ff",
                                 "0x",
                                 "0x 1",
                                 "0xg",
                                 "18446744073709551616",
                                 "0x10000000000000000"};
    for (size_t i = 0; i < LENGTH_OF(texts); i++) {
        uint64_t number = 7;
        cr_assert_not(parse_number(texts[i], &number), "%s", texts[i]);
        cr_assert_eq(number, 7);
    }
}

Test(numbers, a_scanner_returns_what_follows)
{
    uint64_t value = 0;
    cr_assert_str_eq(scan_size("16..64", &value), "..64");
    cr_assert_eq(value, 16);
    cr_assert_str_eq(scan_size("1.5 K , 8", &value), ", 8");
    cr_assert_eq(value, 1536);
    cr_assert_str_eq(scan_number(" 0x10 +4", &value), "+4");
    cr_assert_eq(value, 16);
}

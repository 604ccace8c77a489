/* A short, seeded round of fuzzing for each reader, under the sanitizers. */
#include <criterion/criterion.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "base/index.h"
#include "fuzz/trace_probe.h"

enum {
    MAX_BYTES = 256,
    ROUNDS = 150
};

static size_t mutate(uint8_t *bytes, size_t count, uint64_t seed)
{
    uint64_t random = index_mix(index_mix(0, seed), count);
    size_t place = random % count;
    switch (random >> 32 & 3) {
    case 0:
        bytes[place] = (uint8_t)(random >> 40);
        return count;
    case 1:
        bytes[place] = bytes[(random >> 40) % count];
        return count;
    case 2:
        bytes[place] ^= (uint8_t)(1 << (random >> 40 & 7));
        return count;
    default:
        memmove(bytes + place, bytes + place + 1, count - place - 1);
        return count - 1;
    }
}

static void fuzz(struct trace *(*open)(const void *, size_t), const void *seed, size_t count)
{
    cr_assert(count <= MAX_BYTES && trace_probe(open, seed, count));
    size_t refused = 0;
    for (uint64_t round = 1; round <= ROUNDS; round++) {
        uint8_t bytes[MAX_BYTES];
        memcpy(bytes, seed, count);
        refused += !trace_probe(open, bytes, mutate(bytes, count, round));
    }
    cr_assert_gt(refused, ROUNDS / 10);
}

#define FUZZ(open, text) fuzz((open), (text), sizeof(text) - 1)

static const char xdin[] = "title\r\ni 40 3\r\nw 0xffffffffffffffff ff # c\nc 0 0\nv 38 10\nr 3f 2";

Test(trace_mutation, text)
{
    FUZZ(trace_of_bytes, "\xef\xbb\xbf"
                         "2 400\n0 7ffc\n1 7ffc rest\n4 7ffc\n5 0\n");
    FUZZ(trace_of_bytes, xdin);
    FUZZ(trace_of_bytes, "w 1ffc:7ffc 8\nr 3ffc:7ffc 4\nv 2000:9000 10\n");
    FUZZ(trace_of_bytes, "==1== x\nI  0400,3\n L 7ffc,8\nSB 0400\n M 7ffc,160\n");
    FUZZ(trace_of_bytes, "\xff\xfer\0 \0a\0 \0c\0\n\0w\0 \0b\0 \0d\0");
}

Test(trace_mutation, other_tools_text)
{
    FUZZ(trace_of_bytes, "r 1000\nw 2000\nfetch 30\n");
    FUZZ(trace_of_bytes, "0x401000: R 0x1000\n0x401004: W 0x2000\n#eof\n");
    FUZZ(trace_of_bytes,
         "0, 0xa14, 0xb5, \"push\", store, 0xff8, RAM\n1, 0x8, 0x1, \"\", load, 0x4, io");
    FUZZ(trace_of_bytes, "core 0: 3 0x10 (0x6108) mem 0x20\ncore 1: 3 0x14 (0x23) mem 0x20 0x01\n");
    FUZZ(trace_of_bytes, "0x5A4: 0x480A\nMemoryRead with address 0x5D0\n0x5A6\n");
    FUZZ(trace_of_bytes, "1 1: W0.T7 ifetch 1 byte(s) @ 0x40\n2: T8 write 16 byte(s) @ 0x7f\n");
    FUZZ(trace_of_bytes,
         "0, 0x8, 0x1, \"\", load, 0x41, 0x8, 0x1, \"\"2, 0x4, 0x1, \"\"\n\n\nqemu: x\n");
    FUZZ(trace_of_bytes, "9 4096\n0 8192 4096\n3 640\n");
    FUZZ(trace_of_bytes, "1 clk cpu0 IT (1) 8000:8000 4801 T\n1 clk MR4 (8:1) 20:1020_NS 0\n");
    FUZZ(trace_of_bytes, "2ns ES (10:b510) T\nST 00000020 ........ ##...... 00000000 ......00\n"
                         "00000010 ........ ........ ........ 00...... S:10\n");
}

Test(trace_mutation, compressed_text)
{
    uint8_t packed[MAX_BYTES];
    fuzz(trace_of_bytes, packed, ZSTD_compress(packed, sizeof packed, xdin, sizeof xdin - 1, 3));
    z_stream stream = {.next_in = (Bytef *)xdin,
                       .avail_in = sizeof xdin - 1,
                       .next_out = packed,
                       .avail_out = sizeof packed};
    cr_assert_eq(deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY), Z_OK);
    cr_assert_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    fuzz(trace_of_bytes, packed, stream.total_out);
    deflateEnd(&stream);
}

Test(trace_mutation, entries_of_a_recording)
{
    FUZZ(trace_of_entries, "\4k\0v\0"                           /* property */
                           "\5f\0\6\2\2\2\x0e\7\1\0"            /* name, location, path */
                           "\x08\3\0\3\2\x40\x0d\x08\0\x17\4\1" /* a block with two stops */
                           "\2\3\1\3\1\0\x20\4\x10"             /* context; a record */
                           "\x09\2\1\2\0\1\1\3\x21\3\0"         /* thread; two more records */
                           "\x0f\0\3\2\1\x10\x11\x12"           /* a mapping; a marked loop */
                           "\x0c\4\x40\x0d\0\x7f\x0b\x0e\x0a\2\3");
}

"""The files of courses, emulators and other simulators. Their lines are written here after the
producers' sources."""

import random
import re
import struct

import pytest

from trace_support import VARIANTS, convert, joined

WORDS = ["r 1000 4", "w 2004 4", "r ffffffffffff0008 4"]
# Each format's lines, and what they mean in extended din.
SAMPLES = {
    "op address": (["r 1000", "w 0x2007", "READ ffffffffffff0008"], WORDS),
    "address op": (["00001000 R", "00002004 W", "ffffffffffff0008 r"], WORDS),
    "address, op": (["0x1000,R", "0x2004, W", "0xffffffffffff0008,R"], WORDS),
    "with a count": (["l 0x1000 1", "s 0x2004 12", "l 0xffffffffffff0008 300"], WORDS),
    "Pin": (["0x401000: R 0x1000", "0x401003: W 0x2004", "0x401007: R 0xffffffffffff0008", "#eof"],
            WORDS),
    "execlog": (['0, 0xa12, 0xf8012400, "movs r4, #0"',
                 '0, 0xa14, 0xb510, "push {r4, lr}", store, 0x00000ff8, RAM, store, 0xffc, RAM',
                 '0, 0xa16, 0x6813, "ldr r3, [r2]", load, 0x40004004, uart, r3 -> 0x00000001',
                 '0, 0xa18, 0x6813, "ldr r3, [r2]", load, 0x00001110, r3 -> 0x00000002',
                 '0, 0xa1c, 0xe8bd, "pop {r4, pc}", load, 0x2000, load, 0x2004'],
                ["i a10 4", "i a14 4", "w ff8 4", "w ffc 4", "i a14 4", "i a18 4",
                 "r 1110 4", "i a1c 4", "r 2000 4", "r 2004 4"]),
    "Spike": (["core   0: 3 0x0000000000001000 (0x00000297) x5  0x0000000000001000",
               "core   0: 0x000000000000100c (0x0182b283) ld      t0, 24(t0)",
               "core   0: 3 0x000000000000100c (0x0182b283) x5  0x80 mem 0x0000000000001018",
               "core   0: >>>>  main",
               "core   0: 3 0x0000000080000002 (0xe022) mem 0x0000000080001ff0 0x0000000000000001",
               "core   0: 3 0x0000000080000004 (0x4108) x10 0x05 mem 0x0000000080002000",
               "core   0: 3 0x0000000080000006 (0x00054503) x10 0x05 mem 0x0000000080002003",
               "core   0: exception trap_illegal_instruction, epc 0x000000008000000a",
               "core   0:           tval 0x0000000000000000",
               "core   0: 3 0x000000008000000a (0x00b5252f) x10 0x01 mem 0x10 mem 0x10 0x00000002"],
              ["i 1000 4", "i 100c 4", "r 1018 8", "i 80000002 2", "w 80001ff0 8", "i 80000004 2",
               "r 80002000 4", "i 80000006 4", "r 80002003 1", "i 8000000a 4", "r 10 4", "w 10 4"]),
    "Spike 1.1.0": (["core   0: 3 0x80000004 (0x00028023) mem 0x80001000 0x0",
                     "core   0: 3 0x80000008 (0x00028023) x 5 0x1 mem 0x80001001 0x7f"],
                    ["i 80000004 4", "w 80001000 1", "i 80000008 4", "w 80001001 1"]),
    "old Spike": (["3 0x80000000 (0x6108) f10 0x0 mem 0x00002000"], ["i 80000000 2", "r 2000 4"]),
    "Renode": (["0x5A4: 0x480A", "MemoryRead with address 0x5D0, value 0x20001000",
                "0x5A6: 0xF3808808", "MemoryIOWrite with address 0x4000C000, value 0x48",
                "0x000005aa:  6018  str r0, [r3]   [main]",
                "MemoryWrite with address 0x2000 => 0x80002000, value 0x1", "0x5AC"],
               ["i 5a4 2", "r 5d0 4", "i 5a6 4", "i 5aa 2", "w 2000 4", "i 5ac 4"]),
    "drcachesim": (["Output format:", "<--record#-> <--instr#->: <---tid---> <record details>",
                    "-" * 60,
                    "   1    0:   77 <marker: version 6>",
                    "   2    1:   77 ifetch      10 byte(s) @ 0x00401000 48 b8 00 00 00 00 00 mov",
                    "   2    1:   77                                     00 00 00",
                    "   3    1:   77 read         8 byte(s) @ 0x7ffd0008 by PC 0x00401000",
                    "   4    1:   77 pref-r-L1    1 byte(s) @ 0x7ffd0100 by PC 0x00401000",
                    "   5    1: W0.T77 write     16 byte(s) @ 0x7ffd0010 by PC 0x00401000",
                    "   6: T77 ifetch  1 byte(s) @ 0x0040100a c3 ret",
                    "   7    2:   77 <thread 77 exited>",
                    "View tool results:", "      2 : total instructions"],
                   ["i 401000 a", "r 7ffd0008 8", "w 7ffd0010 10", "i 40100a 1"]),
    "Ramulator": (["0 4096", "2 8192", "1 12288 4096", f"7 {0x7fff252a7740}"],
                  ["r 1000 4", "r 2000 4", "r 3000 4", "w 1000 4", "r 7fff252a7740 4"]),
    "Ramulator, unfiltered": (["3 4100 W", "12 8200 R"], ["w 1004 4", "r 2008 4"]),
    "Tarmac of Fast Models": (
        ["0 clk cpu0 E 00008000 00000001 CoreEvent_RESET", "0 clk cpu0 R r0 00000000",
         "1 clk cpu0 IT (1) 00008000 e5912000 A svc_s : LDR r2,[r1]",
         "1 clk cpu0 MR4 00020004 0000002a",
         "2 clk cpu0 IS (2) 00008004 d001 T thread : BEQ {pc}+6 ; 0x800a",
         "3 clk cpu0 IT (3) 00008006 f8c10004 T thread : STR r0,[r1,#4]",
         "3 clk cpu0 MW2X 00020008 002a", "3 clk cpu0 MR4 dead0000 (ABORTED)",
         "4 clk cpu0 IT (4) 0000800a 00004770 T thread : BX lr",
         "5 clk cpu0 IT (5) 00009000 f8200020 O EL1h_n : LDADD x0,x0,[x1]",
         "5 clk cpu0 MU8_ADD 00020010 00000000_00000001",
         "5 clk cpu0 MW16 00020020 0000000000000001 0000000000000002",
         "5 clk cpu0 CACHE MAINTENANCE Data cache Clean", "5 clk CADI E simulation_stopped"],
        ["i 8000 4", "r 20004 4", "i 8004 2", "i 8006 4", "w 20008 2", "i 800a 2", "i 9000 4",
         "r 20010 8", "w 20010 8", "w 20020 10"]),
    "Tarmac of Cycle Models": (
        ["Tarmac Text Rev 3", "  10 ns  ES  EXC [0x00] Reset", "      BR (00000100) A",
         "  20 ns  ES  (00000100:e8900f00) A svc:   LDM r0,{r8-r11}",
         "      LD 00004020  ........ ........ 00000004 00000003  NM ISH",
         "         00004010  00000002 00000001 ........ ........  NM ISH", "      R R8 00000001",
         "12345678 ns  ES  (00000104:7001)     T thrd:  CCFAIL STRB r1,[r0]",
         "      ST 00005000  ##...... ........ 1234.... ......56  NM ISH",
         "  40 ns  ES  (00000106:--------) T thrd:"],
        ["i 100 4", "r 4020 8", "r 4018 8", "i 104 2", "w 5000 1", "w 5006 2", "w 500f 1"]),
    "Tarmac of RTL": (
        ["1.250us E HRESETn 1", "1.500us MR4_I 00000100 b5104801", "2us IT 00000100 4801  LDR r0",
         "2us MR4_D 00000108 20000000", "3us IT 00000102 f000 f802  BL 0x10a",
         "40 cyc IT (0000010a:00000003) 0000010a     6001 T16 STR r1,[r0]",
         "40 cyc MNW4___D 20000000 01000000", "41 cyc MSR4O__I 00000110 bf00bf00",
         "42 cyc MNW4___A e000e010 07000000", "50 ns MNR1____ (0000010c:00000004) 20000005 01",
         "60 ns MCW4___R (00000110:00000005) TRANSFER 00000000",
         "70 cs IT (00000000004d6eb8) a9bf7bfd O ---_- : stp x29, x30, [sp, #-16]!",
         "70 cs W08 X 0000007f00001000 0000000000000001"],
        ["i 100 2", "r 108 4", "i 102 4", "i 10a 2", "w 20000000 4", "r 20000005 1", "i 4d6eb8 4",
         "w 7f00001000 8"]),
}
# Programs write these, and nobody changes their case or spacing.
VERBATIM = {name for name in SAMPLES
            if re.search("execlog|Spike|Renode|drcachesim|Tarmac", name)}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_variant_means_what_the_same_accesses_do(product, name):
    lines, meaning = SAMPLES[name]
    assert convert(product, joined(lines).encode(), to="recording")[1] == ""
    for variant, encode in VARIANTS.items():
        if name not in VERBATIM or variant not in ("upper case", "lower case", "tabs"):
            assert convert(product, encode(joined(lines)))[0].decode() == joined(meaning), variant


@pytest.mark.parametrize("name, remarks", [
    ("Spike", ["Warning: the memory at [0x80000000, 0x800000FF] has been realigned",
               "to the 4 KiB page size: [0x80000000, 0x80000FFF]", "(spike) ", "(spike) run 2",
               "warning: tohost and fromhost symbols not in ELF", "D$ read miss 0x80001000",
               "*** FAILED *** (tohost = 1)", "PC Histogram size:1", "1000 12"]),
    ("execlog", ["qemu-system-arm: terminating on signal 2", "Timer with period zero, disabling",
                 "qemu: uncaught target signal 6 (Aborted) - core dumped"]),
    ("drcachesim", ["[drmemtrace]: Converted 1 thread files", "<marker: timestamp 1>",
                    "   9    2: W-1.T-1 <marker: idle>"]),
])
def test_a_producers_remarks_are_passed_over(product, name, remarks):
    lines, meaning = SAMPLES[name]
    for place in 0, 4, len(lines):
        assert convert(product, joined(lines[:place] + remarks + lines[place:]).encode()) == \
            (joined(meaning).encode(), "")


@pytest.mark.parametrize("lines, meaning, notice", [
    (["0x5A4: 0x480A", "Couldn't disassemble opcode at PC 0x5A6", "0x5B0: 0x480A"],
     ["i 5a4 2", "i 5b0 2"], "left the rest of each such block out"),
    (["(spike) core 0: 0x10 (0x0000006f) j pc + 0", "core 0: Executed 9 times"], ["i 10 4"],
     "counted once"),
    (["1 clk MR4 00000010 00000000", "2 clk ZZ 00000020"], ["r 10 4"], "unknown kind"),
])
def test_what_a_trace_lacks_is_told(product, lines, meaning, notice):
    output, message = convert(product, joined(lines).encode())
    assert output.decode() == joined(meaning) and message.count(notice) == 1


def test_execlogs_records_that_have_run_together(product):
    """Each processor writes its line feed after its record, and another may come between."""
    records = ['0, 0x10, 0x1, "a"', '1, 0x20, 0x1, "b", load, 0x00001230',
               '2, 0x30, 0x1, "c", store, 0x00004560, RAM', '0, 0x14, 0x1, "d", load, 0x10, uart',
               '1, 0x24, 0x1, "e"']
    text = "".join(records) + "\n" * len(records)
    assert convert(product, text.encode(), to="recording") == \
        convert(product, joined(records).encode(), to="recording")
    assert "line 6, 'oops'" in convert(product, (text + "oops\n").encode(), status=1)[1]
    unclear = b'12, 0x10, 0x1, "a"\n1, 0x20, 0x1, "b", load, 0x0000123012, 0x14, 0x1, "c"\n'
    assert "run together" in convert(product, unclear, status=1)[1]


def test_tarmacs_processors_devices_and_physical_addresses(product):
    """Three virtual pages are one physical page."""
    product.command("analyze", "-", "--tags=physical", "-o", "profile", input=joined([
        "1 clk cpu0 MR4 00001010:000000009010_NS 00000000", "2 clk cpu1 MNW4___A 40000000 00",
        "3 clk cpu1 MR4 00002010:000000009010_NS 00000000",
        "  LD 00003010 ........ ........ ........ 00000000 NS:0000009010 NM"]))
    rows = product.report("profile", "--stream=D", "--cache=32K,8,64", "--by=thread")
    assert {row["thread"]: (row["reads"], row["read_misses"]) for row in rows} == \
        {1: (1, 1), 2: (2, 0)}
    assert "Devices: 1 " in product.command("report", "profile").stdout


def champsim(address, loads=(), stores=(), is_cloudsuite=False):
    padded = [*stores, 0, 0, 0, 0][:4 if is_cloudsuite else 2] + [*loads, 0, 0, 0, 0][:4]
    return struct.pack("<Q2B14x8Q8x" if is_cloudsuite else "<Q2B6x6Q", address, 1, 0, *padded)


@pytest.mark.parametrize("is_cloudsuite", [False, True])
def test_champsim(product, is_cloudsuite):
    data = (champsim(0x401002, [0x1000, 0, 0x3001], [0x2000], is_cloudsuite)
            + champsim(0x401005, is_cloudsuite=is_cloudsuite)) * 5000
    meaning = joined(["i 401000 4", "r 1000 4", "r 3000 4", "w 2000 4", "i 401004 4"] * 5000)
    assert convert(product, data) == (meaning.encode(), "")
    assert "the first 9,999 records" in convert(product, data[:-1], status=1)[1]
    assert "is damaged" in convert(product, data + bytes(96), status=1)[1]


def test_devices_and_threads_are_told(product):
    text = joined(['0, 0x10, 0x1, "a", load, 0x40004004, uart', '5, 0x10, 0x1, "a"',
                   '5, 0x14, 0x1, "b", store, 0x40004004, uart'])
    product.command("analyze", "-", "-o", "profile", input=text)
    rows = product.report("profile", "--stream=I", "--by=thread")
    assert {row["thread"]: row["reads"] for row in rows} == {1: 1, 2: 2}
    assert "Devices: 2 accesses" in product.command("report", "profile").stdout


@pytest.mark.parametrize("columns, lines, meaning", [
    ("op,-,address", ["0 5 4096", "1 7 8192 more"], ["r 4094 4", "w 8190 4"]),
    ("op,-,decimal-address", ["0 5 4096", "1 7 0x20"], ["r 1000 4", "w 20 4"]),
    ("-,op,address,size", ["1: r 10 16", "2: i 20 0x10", "3: v 0 0"],
     ["r 10 10", "i 20 10", "v 0 0"]),
    ("address", ["10", "0x20"], ["r 10 4", "r 20 4"]),
    ("-,-,op,pc,address,size", ["time,what,op,pc,address,size", '1,"a, ""b""",Store,4,"0x10",2',
                                "2,two words,load,8,20,1", "3,,ifetch,8,8,2"],
     ["w 10 2", "r 20 1", "i 8 2"]),
    ("-,address,op", ["a b;10;W", "1,5;20;R"], ["w 10 4", "r 20 4"]),
    ("-,address,op", ["#N/A;10;W", ";;", "# 1;30;R", ";20;R", '"";""'], ["w 10 4", "r 20 4"]),
    ("op,address", [",", "r,10", ",", '"w","20"'], ["r 10 4", "w 20 4"]),
    ("-,address,op", ["a b\t10\tW", "c\t20\tR"], ["w 10 4", "r 20 4"]),
    ("-,address", ["time;address", "0,25;0x20000aa0", "1,50;20"], ["r 20000aa0 4", "r 20 4"]),
    ("-,address", ["0,25;20", "1,50;30"], ["r 20 4", "r 30 4"]),
    ("-,address", ["0,25\t20", "1,50\t30"], ["r 20 4", "r 30 4"]),
    ("-,address", ["1,0x20 ; a comment", "2,0x30"], ["r 20 4", "r 30 4"]),
    ("-,address", ['"a;b;c",20', '"d",30'], ["r 20 4", "r 30 4"]),
    ("-,address", ["note\taddress\tsize", "x\t10\t4", "\t20\t4"], ["r 10 4", "r 20 4"]),
    ("-,-,address", ["\t\t10\t4", "a\t\t20\t4"], ["r 10 4", "r 20 4"]),
    ("op,address,size", ["r\t10\t1", "\tread\t\t20\t2", "w 30 100"],
     ["r 10 1", "r 20 2", "w 30 64"]),
    ("op,address,size", ["r 10,128", "w 20 100 a,b,c"], ["r 10 80", "w 20 64"]),
    ("decimal-address,size", ["4096.0,8.0"], ["r 1000 8"]),
    ("-,decimal-address,writeback", ["0 16", "1 32 16"], ["r 10 4", "r 20 4", "w 10 4"]),
])
def test_columns(product, columns, lines, meaning):
    for variant in "clean", "CRLF", "BOM", "UTF-16", "xz":
        assert convert(product, VARIANTS[variant](joined(lines)), f"--columns={columns}") == \
            (joined(meaning).encode(), "")


@pytest.mark.parametrize("options, lines, status, cause", [
    (["--columns=op,size"], [], 2, "must be the address"),
    (["--columns=address,address"], [], 2, "named twice"),
    (["--columns=op,adress"], [], 2, "address"),
    (["--columns=op,address"], ["r 10", "x 10"], 1, "line 2, 'x 10': the operation"),
    (["--columns=op,address,size"], ["r 10 4", "r 10"], 1, "a field is missing"),
    (["--columns=op,address"], ["10 r", "20 w"], 1, "line 1, '10 r', is no record; nor is line 2"),
    *((["--columns=op,decimal-address,size"], [mark.join(["op", "address", "size"]), line], 1,
       f"line 2, '{line.expandtabs(1)}': a number has a thousands separator")
      for mark, line in [(",", 'r,"536,873,632",4'), (";", "r;536,873;4"), (";", "r;536.873;4"),
                         ("\t", "r\t536 873\t4"), (",", "r,5.36E+08,4"), (";", "r;536;4,5"),
                         (";", "r;536;4.000")]),
    (["--columns=op,decimal-address,size"], ["r 1 4", "r 536,873,632 4"], 1, "thousands separator"),
    (["--columns=address,size"], ["10\t4\t1", "\t4\t1"], 1, "a field is empty"),
    (["--columns=op,address"], ["r\t10\t4", "r\t\t4"], 1, "a field is empty"),
    ([], ["9 4096", "1 8192 x"], 1, "written back is not decimal"),
    ([], ["0 1000", "7 2000"], 1, "label from 0 to 5"),
    ([], ["1 clk MR4 00000010 00", "hello"], 1, "a record of Tarmac"),
    ([], ["1 clk MR4 00000010 00", "2 clk IT (2) 0000"], 1, "missing or damaged"),
    ([], ["1 clk MR4 00000010 00", "LD 00000010 ........ 00"], 1, "missing or damaged"),
    ([], ["r 10", "r 10 4"], 1, "more fields than the first record; --columns"),
    ([], ["1000", "2000"], 1, "--columns"),
    ([], ['0, 0x10, 0x1, "a"', "hello"], 1, "a record of execlog"),
    ([], ["core 0: 3 0x10 (0x13)", "hello"], 1, "--log=FILE"),
    ([], ["0x10: 0x4801", "MemoryRead with address 0x1g"], 1, "line 2"),
    ([], ["1 0: 7 read 0 byte(s) @ 0x10"], 1, "1 to 65,535"),
])
def test_a_refusal_names_its_cause(product, options, lines, status, cause):
    assert cause in convert(product, joined(lines).encode(), *options, status=status)[1]


@pytest.mark.parametrize("lines, doubt, option", [
    (["0 5 4096", "0 5 8192", "1 5 12288"], "a count before it", "--columns=op,-,address"),
    (["r 5 4096", "w 2 8192"], "a count before it", "--columns=op,-,address"),
    (["1 0 1000", "2 1 2000", "3 0 3000"], "a line number", "--columns=-,op,address"),
    ([f"{i} 0 {i}000" for i in range(1, 9)], "a line number", "--columns=-,op,address"),
    (["1 Dec 2025", "0 1000"], "a date", "--skip=1"),
    ([f"W {3212859348 - 4 * i}" for i in range(99)], "no letter", "--columns=op,decimal-address"),
    ([f"1 {3212859348 - 4 * i}" for i in range(99)], "no letter", "--columns=op,decimal-address"),
    ([f"{i % 3} {6400000 + 64 * i}" for i in range(99)], "Ramulator", "decimal-address,writeback"),
    ([f"{i} {6400000 + 4 * i}" for i in range(99)], "read as Ramulator's", "--columns"),
    (["0x1000", "0x2000"], "read as instructions", "--columns=address"),
])
def test_a_doubt_is_told(product, lines, doubt, option):
    message = convert(product, joined(lines).encode(), "--partial")[1]
    assert doubt in message and option in message


def test_a_row_with_more_fields_than_its_heading_raises_a_doubt(product):
    assert "more fields than the heading" in convert(
        product, b"op,address\nr,536,873\n", "--columns=op,decimal-address")[1]


@pytest.mark.parametrize("lines", [["0 1000", "1 2000", "2 3000"], ["r 0 4", "w 4 4"], ["1 dec"],
                                   ["2 400190 8fa40000", "0 7ffebac8 0", "2 400194 27a50004"]])
def test_ordinary_files_raise_no_doubt(product, lines):
    assert convert(product, joined(lines).encode())[1] == ""


@pytest.mark.parametrize("line_bytes", [1, 2])
@pytest.mark.parametrize("form", ["r {:x}", "0 {:x}", "r {:x} 1"])
def test_the_short_lines_of_courses(product, line_bytes, form):
    dice = random.Random(line_bytes)
    addresses = [dice.randrange(40) for _ in range(500)]
    held, misses = {}, 0
    for block in (address // line_bytes for address in addresses):
        misses += held.get(block % 8) != block
        held[block % 8] = block
    rows = product.csv("simulate", "-", f"--U1={8 * line_bytes},1,{line_bytes}", "-o", "profile",
                       input=joined(form.format(address) for address in addresses))
    assert [(row["reads"], row["read_misses"]) for row in rows] == [(500, misses)]
    assert product.report("profile") == rows
    product.command("report", "profile")


def test_lines_of_one_byte_at_the_end_of_memory(product):
    cache = "--U1=8,2,1"
    rows = product.csv("simulate", "-", cache, input="r 1 1\nv fffffffffffffff0 10\nv 0 0\nr 1 1\n")
    assert rows[0]["read_misses"] == 2
    assert "below 2^64" in product.command("simulate", "-", cache, input="r ffffffffffffffff 1\n",
                                           status=1).stderr


def test_named_addresses_without_a_letter_are_doubted(product):
    text = joined([f"{i},read,{536870912 + 64 * i}" for i in range(99)]).encode()
    assert "no letter" in convert(product, text, "--columns=-,op,address")[1]
    assert convert(product, text, "--columns=-,op,decimal-address")[1] == ""

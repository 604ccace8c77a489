"""din, extended din and Lackey files, as `convert` and `analyze` read them."""

import gzip
import os
import pty
import random
import subprocess
import time

import pytest

from support import ROOT
from trace_support import VARIANTS, convert, joined, zstd

# Each format's lines, and what they mean in extended din.
SAMPLES = {
    "din": (["2 400a02", "0 7ffc10", "1 7ffc1b", "3 ffffffffffffffff", "4 7ffc18", "5 7ffc11"],
            ["i 400a00 4", "r 7ffc10 4", "w 7ffc18 4", "r fffffffffffffffc 4", "c 7ffc18 4",
             "v 7ffc10 4"]),
    "xdin": (["i 400a02 3", "r 7ffc10 10", "w 7ffc1b ffff", "m 0 1", "c 7ffc18 100000", "v 9 0",
              "c 9 0", "v fffffffffffffff0 20"],
             ["i 400a02 3", "r 7ffc10 10", "w 7ffc1b ffff", "r 0 1", "c 7ffc18 100000", "v 0 0",
              "c 0 0", "v fffffffffffffff0 10"]),
    "lackey": (["==12== Lackey", "I  00400a02,3", " L 7ffc10,16", "--12-- a warning", " S 7ffc1b,1",
                "SB 00400a10", " M 1ffefffd28,8", "==12== "],
               ["i 400a02 3", "r 7ffc10 10", "w 7ffc1b 1", "r 1ffefffd28 8", "w 1ffefffd28 8"]),
}


def long_trace(count):
    generator = random.Random(count)
    return joined(f"{generator.choice('rwi')} {generator.getrandbits(generator.randint(1, 63)):x} "
                  f"{generator.randint(1, 300):x}" for _ in range(count))


@pytest.mark.parametrize("name", SAMPLES)
def test_every_variant_reads_as_the_clean_file(product, name):
    lines, meaning = SAMPLES[name]
    for variant, encode in VARIANTS.items():
        assert convert(product, encode(joined(lines)))[0].decode() == joined(meaning), variant


@pytest.mark.parametrize("variant", ["CRLF", "CR", "UTF-16", "gzip", "zstd", "compress", "bzip2",
                                     "xz", "no last newline"])
def test_lines_that_straddle_buffers(product, variant):
    text = long_trace(40_000)
    (product.directory / "trace").write_bytes(VARIANTS[variant](text))
    assert product.command("convert", "trace", "--to=xdin", "-o", "-").stdout == text
    _, message = convert(product, VARIANTS[variant](text + "x\n"), status=1)
    assert f"line {40_001 + (variant == 'UTF-16')}, 'x'" in message


def test_a_pipe_that_gives_a_byte_at_a_time(product):
    with subprocess.Popen([product.executable, "convert", "-", "--to=xdin", "-o", "-"], bufsize=0,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for byte in gzip.compress("0 10\r\n1 20\r\n".encode("utf-16"), compresslevel=0):
            process.stdin.write(bytes([byte]))
            time.sleep(0.002)
        assert process.communicate()[0] == b"r 10 4\nw 20 4\n"


def test_prefixes_and_trailing_text(product):
    assert convert(product, b"0 0x10 first load\n1 0X00000000000000000020;x\n")[0] == \
        b"r 10 4\nw 20 4\n"
    assert convert(product, b"r 0xa 0x10 17 main.c\n")[0] == b"r a 10\n"


def test_a_title_is_not_passed_over_in_silence(product):
    assert "'Frame 2' is taken for a title" in convert(product, b"Frame 2\n0 10\n")[1]


@pytest.mark.parametrize("data, number, cause", [
    (b"0 10\n6 10\n", 2, "label from 0 to 5"),
    (b"7 10\n0 10\n", 1, "label from 0 to 5"),
    (b"12 10\n0 10\n", 1, "label from 0 to 5"),
    (b"0,10\n0,20\n", 1, "label from 0 to 5"),
    (b"x 10 4\nr 10 4\n", 1, "r w i m c v"),
    (b"0 10\n\n# c\nr 10 4\n", 4, "din record"),
    (b"0 10\n1\n", 2, "and an address"),
    (b"0 10\r\n1 \r\n", 2, "address is missing"),
    (b"0 1g\n0 10\n", 1, "not hexadecimal"),
    (b"0 g1\n0 10\n", 1, "not hexadecimal"),
    (b"0 0x\n", 1, "not hexadecimal"),
    (b"0 -4\n", 1, "not hexadecimal"),
    (b"0 1.2E+05\n", 1, "not hexadecimal"),
    (b"0 10000000000000000\n", 1, "64 bits"),
    (b"r 10 4\nr 10\n", 2, "size is missing"),
    (b"r 10 4k\n", 1, "size is not hexadecimal"),
    (b"r 10 0\n", 1, "1 to 65,535"),
    (b"r 10 10000\n", 1, "1 to 65,535"),
    (b"I 10,4\n L 10\n", 2, "comma"),
    (b"I 10,a\n", 1, "not decimal"),
    (b"I 10,18446744073709551620\n", 1, "1 to 65,535"),
    (b"I 10,4 L 20,4\n", 1, "only a comment"),
    (b"I 10,4\nhello\n", 2, "--log-file"),
    (b"0 10 \0\0\0\0 1 20\n", 1, "not text"),
    (b"# \0\0\0\0 1 20\n0 10\n", 1, "not text"),
    (b"A title\nand more prose\n0 10\n", 2, "line 1, 'A title', is no record; nor is"),
    (b"0 10\nA title\n", 2, "din record"),
    (b"0 10\n\x1b[2J\xff\n", 2, "'?[2J?'"),
    pytest.param(b"0 10\n#" + b"x" * 300_000 + b"\n", 2, "longer than", id="long line"),
])
def test_a_bad_line_is_named(product, data, number, cause):
    message = convert(product, data, status=1)[1]
    assert f"line {number}, " in message and cause in message


@pytest.mark.parametrize("data, cause", [
    (b"", "no records"),
    (b"==1== Lackey\n", "--trace-mem=yes"),
    (b"cachegrammar profile 1\n", "is a profile"),
    (b"\x7fELF\2\1", "is a program"),
    (b"\xfd7zXZ\0", "the xz data is"),
    (b"BZh51AY&SY", "the bzip2 data is"),
    (b"\x04\x22M\x18", "lz4 -dc"),
    (b"ReTrace\4", "create it as text"),
    (b"cachegrammar recording 7\n", "newer cachegrammar"),
    ("0 10\n0 2".encode("utf-16")[:-1], "within a character"),
    (gzip.compress(b"0 10\n", mtime=0)[:-8] + bytes(8), "gzip data is damaged"),
    (gzip.compress(b"0 10\n", mtime=0) + b"0 20\n", "gzip data is damaged"),
])
def test_a_bad_file_is_explained(product, data, cause):
    assert cause in convert(product, data, status=1)[1]


def test_a_zstd_window_that_cannot_fit_is_not_called_damage(product):
    (product.directory / "t").write_bytes(zstd(b"0 10\n", "--long=31"))
    result = product.run("sh", "-c", 'ulimit -v 500000 && exec "$@"', "sh", product.executable,
                         "convert", "t", "--to=xdin", "-o", "out", status=1)
    assert "not enough memory for the window" in result.stderr and "damaged" not in result.stderr


def scattered_trace(count):
    """More regions and sizes than a list has streams, and steps at the edges of what it holds."""
    dice, address, lines = random.Random(5), 0, []
    for _ in range(count):
        step = dice.choice([0, 4, -8, 16383, -16384, 32767, -32768, dice.getrandbits(64)])
        address = (address + step) % (2**64 - 64)
        lines.append(f"{dice.choice('irrw')} {address:x} {dice.choice([1, 4, 8, 33]):x}")
    return joined(lines)


def test_lists_lose_nothing(product):
    text = scattered_trace(20_000) + "v 10 4\n" + scattered_trace(5)
    packed = convert(product, text.encode(), to="recording")[0]
    assert zstd(packed, "-d").startswith(b"cachegrammar recording 3\n")
    assert convert(product, packed)[0].decode() == text
    assert convert(product, convert(product, packed, to="recording")[0])[0].decode() == text


def test_a_recording_of_version_3_opens(product):
    packed = (ROOT / "tests" / "data" / "recording-3.rec").read_bytes()
    assert convert(product, packed)[0].decode() == joined(
        f"{'rwi'[i % 3]} {i * i * 24:x} 4" for i in range(300))


def test_a_sweep_must_fit_the_address_space(product):
    (product.directory / "t").write_text("0 10\n")
    limited = ["sh", "-c", 'ulimit -v 512000 && exec "$@"', "sh", product.executable]
    result = product.run(*limited, "analyze", "t", "--sets=16..4M", "-o", "out", status=2)
    assert "and 500 MiB are available" in result.stderr
    product.run(*limited, "analyze", "t", "-o", "out")


@pytest.mark.parametrize("variant", ["gzip", "zstd", "xz"])
def test_a_cut_archive_gives_only_whole_lines(product, variant):
    text = long_trace(40_000)
    packed = VARIANTS[variant](text)
    output, message = convert(product, packed[:len(packed) // 2], "--partial")
    count = output.count(b"\n")
    assert 10_000 < count < 21_000 and text.startswith(output.decode())
    assert "cut short" in message and f"the first {count:,} records" in message


@pytest.mark.parametrize("variant", ["gzip", "zstd", "xz", "bzip2"])
def test_a_cut_in_a_later_stream_is_told(product, variant):
    first, second = VARIANTS[variant]("0 10\n"), VARIANTS[variant]("1 20\n")
    for length in *range(1, 16), len(second) - 1:
        assert "data is cut short" in convert(product, first + second[:length], status=1)[1], length
    assert "may be cut short" in convert(product, first + VARIANTS[variant]("1 2"))[1]
    assert convert(product, first + second)[1] == ""
    assert "data is" in convert(product, first + bytes(4) + b"0 30\n" * 9, status=1)[1]


@pytest.mark.parametrize("command", [["analyze"], ["convert", "--to=recording"]])
def test_a_failure_leaves_every_file_as_it_was(product, command):
    files = {"bad.din": "0 10\noops\n", "good.din": "0 10\n", "out": "precious"}
    for name, text in files.items():
        (product.directory / name).write_text(text)
    for trace, output, status, cause in [
            ("bad.din", "out", 1, "bad.din: line 2"),
            ("absent", "out", 1, "absent: No such file"),
            (".", "out", 1, "Is a directory"),
            ("good.din", "./good.din", 2, "also the input"),
            ("good.din", "absent/out", 1, "absent/out: No such file"),
            ("good.din", "/dev/full", 1, "/dev/full: No space left")]:
        message = product.command(*command, trace, "-o", output, status=status).stderr
        assert cause in message and message.count("cachegrammar: ") == 1
    assert {path.name: path.read_text() for path in product.directory.iterdir()} == files


def test_text_comes_back_from_a_recording(product):
    text = long_trace(20_000) + joined(SAMPLES["xdin"][1])
    recording, _ = convert(product, text.encode(), to="recording")
    assert convert(product, recording)[0].decode() == text
    assert convert(product, recording, to="recording")[0] == recording


def test_din_says_what_it_loses(product):
    output, message = convert(product, b"I 402,2\n L 10,8\n M 20,4\n", to="din")
    assert output == b"2 402\n0 10\n0 20\n1 20\n"
    assert "a read and a write: 1\n" in message and "keeps sizes): 1\n" in message
    assert convert(product, b"v 12 4\nc 20 4\n", to="din") == (b"5 10\n5 14\n4 20\n", "")
    assert "--to=xdin" in convert(product, b"v 0 0\n", to="din", status=1)[1]


def analyze(product, text, *options):
    product.command("analyze", "-", "-o", "profile", *options, input=text)
    return product.report("profile")


@pytest.mark.parametrize("lines, read_misses, write_misses, writebacks", [
    ("w 0 4, w 0 4, r 0 4", 0, 1, 1),
    ("w 0 4, c 3f 1, w 0 4, r 0 4", 0, 1, 2),
    ("w 0 4, c 40 1, w 0 4, r 0 4", 0, 1, 1),
    ("w 0 4, w 40 4, c 0 0, w 0 4, w 40 4", 0, 2, 4),
    ("r 0 4, r 40 4, v 0 40, r 0 4, r 40 4", 3, 0, 0),
    ("r 0 4, r 40 4, v 3f 2, r 0 4, r 40 4", 4, 0, 0),
    ("w 0 4, r 40 4, v 1234 0, w 0 4, r 40 4", 2, 2, 2),
    ("r 3e 4, r 0 4, r 40 4", 1, 0, 0),
    ("0 3e, 0 40, 1 0, 4 0, 1 0, 5 40, 0 40", 3, 0, 2),
])
def test_copy_back_and_invalidate(product, lines, read_misses, write_misses, writebacks):
    rows = [row for row in analyze(product, joined(lines.split(", "))) if row["stream"] == "D"]
    assert {(row["read_misses"], row["write_misses"], row["writebacks"]) for row in rows} == \
        {(read_misses, write_misses, writebacks)}


def test_a_lackey_trace_gives_cachegrinds_counts(product, compile_program):
    program = compile_program("traced.c", "-static", "-pthread")
    product.valgrind("--trace-mem=yes", "--px-default=sp-at-mem-access", "--log-file=trace",
                     "--px-file-backed=sp-at-mem-access", "--vex-guest-chase=no", program, "walk",
                     tool="lackey")
    product.command("analyze", "trace", "-o", "profile", "--D1=3K,3,64")
    expected = product.cachegrind(program, "walk", caches={"D1": "3072,3,64"}).summary
    [fetches] = product.report("profile", "--stream=I", "--cache=32K,8,64")
    [data] = product.report("profile", "--stream=D", "--cache=3K,3,64")
    assert (fetches["reads"], fetches["read_misses"]) == (expected["Ir"], expected["I1mr"])
    assert [data[column] for column in ["reads", "read_misses", "writes", "write_misses"]] == \
        [expected[event] for event in ["Dr", "D1mr", "Dw", "D1mw"]]


def test_partial_marks_the_profile(product):
    rows = analyze(product, "0 10\n0 10\noops\n0 10\n", "--partial")
    assert {row["reads"] for row in rows if row["stream"] == "D"} == {2}
    assert "only the first 2 records" in product.command("report", "profile").stderr


@pytest.mark.parametrize("option, cause", [
    ("--sets=3..5", "--sets"), ("--jobs=0", "--jobs=2"), ("--sample=time", "--sample"),
])
def test_a_bad_option_is_refused(product, option, cause):
    assert cause in product.command("analyze", "-", "-o", "profile", option, status=2).stderr


def test_only_a_hierarchy_is_offered_no_last_level(product):
    assert "none" not in product.command("analyze", "--help").stdout
    assert "a sweep always has a last level" in product.command("analyze", "-", "-o", "profile",
                                                                "--LL=none", status=2).stderr


def test_progress_on_a_terminal(product):
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = b""
    with subprocess.Popen([product.executable, "analyze", "-", "-o", product.directory / "profile"],
                          stdin=subprocess.PIPE, stderr=terminal, bufsize=0) as process:
        for _ in range(600):
            process.stdin.write(b"0 10\n" * 4096)
            time.sleep(0.05)
            try:
                shown = os.read(screen, 1000)
                break
            except BlockingIOError:
                continue
    os.close(screen)
    os.close(terminal)
    assert process.returncode == 0 and b"Read " in shown and b" records" in shown

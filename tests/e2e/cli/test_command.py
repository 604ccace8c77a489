"""What all subcommands share: hostile names, bad files, bad options, output files, help."""

import json
import os
import resource
import signal
import subprocess

import pytest

from profile_builder import Profile, Site, flat, random_profile, seal
from support import ROOT, parse_cachegrind

READERS = [["report"], ["fit", "--max-misses=1"], ["export"], ["merge", "-o", "sum"],
           ["diff", "good"]]

# A name, then how it reads in JSON and in CSV, where that is different.
NAMES = [
    ('f<a, b>::operator""(char; int)', None, None),
    ("</script><!--", None, None),
    ("operator=(x) - 1", None, None),
    ("gr\u00f6\u00dfe \u65e5\u672c", None, None),
    ("%s%n\\", None, None),
    ("(1) numbered", None, None),
    ("=1+1", None, "'=1+1"),
    ("+1", None, "'+1"),
    (" -1", None, "' -1"),
    ("@SUM(A1,A2)", None, "'@SUM(A1,A2)"),
    ("\t=a\r\nfn=b\x1b[2J\x7f", None, "\\x09=a\\x0d\\x0afn=b\\x1b[2J\\x7f"),
    ("c1\x9b rtl\u202e", None, "c1\\xc2\\x9b rtl\\xe2\\x80\\xae"),
    ("bad\udcff\udcc0\udcaf\udce2", "bad\\xff\\xc0\\xaf\\xe2", "bad\\xff\\xc0\\xaf\\xe2"),
]


@pytest.fixture
def hostile(tmp_path):
    everything = "".join(name for name, _, _ in NAMES)
    profile = Profile(properties=dict.fromkeys(["command", "model", "partial", everything],
                                               everything))
    for place, (name, _, _) in enumerate(NAMES):
        profile.add(Site(name, name, 1, name, (name,)), flat(100 - place))
    Profile().add(Site(), flat(1)).save(tmp_path / "good")
    return profile.save(tmp_path / "hostile")


def test_names_stay_text_in_csv_and_json(product, hostile):
    options = ["--by=path", "--stream=D"]
    in_json = json.loads(product.command("report", hostile, *options, "--format=json").stdout)
    for column in "function", "file", "path", "object":
        assert [row[column] for row in in_json["rows"]] == [b or a for a, b, _ in NAMES]
        assert [row[column] for row in product.report(hostile, *options)] == [
            c or a for a, _, c in NAMES]


@pytest.mark.parametrize("words", [
    ["report"], ["report", "--by=path", "--wide"], ["report", "--by=line"], ["export"],
    ["report", "--annotate=*", "--top=0"], ["report", "--by=file", "--format=csv"],
    ["diff", "good", "--top=0"], ["report", "--function=\x1b[2J"], ["merge", "good", "-o", "sum"],
])
def test_names_cannot_disturb_a_terminal(product, hostile, words):
    result = product.command(*words, hostile, text=False, status=None)
    assert result.returncode in (0, 1)
    output = (result.stdout + result.stderr).decode()
    assert "\\x1b[2J" in output and output.replace("\n", "").isprintable()


def test_names_cannot_forge_lines_of_an_export(product, hostile, tmp_path):
    product.command("export", hostile, "-o", "out")
    assert len(parse_cachegrind(tmp_path / "out").by_function) == len(NAMES)
    for reader in "cg_annotate", "callgrind_annotate":
        result = product.run(reader, "--auto=no", "out")
        assert "\\x281) numbered" in result.stdout and not result.stderr


def test_any_name_can_be_asked_for(product, hostile):
    for place, (name, _, _) in enumerate(NAMES):
        [row] = product.report(hostile, f"--function={name}", "--by=file", "--stream=D")
        assert row["read_misses"] == 100 - place


GOOD = Profile().add(Site(), flat(1)).encode()
EXTENDED = GOOD[:-5].replace(b"1\n", b"2\n", 1)
BAD_FILES = {
    "is empty": b"",
    "is cut short": GOOD[:-1],
    "not a cachegrammar profile; it looks like Cachegrind's": b"desc: I1 cache: 32768 B\n",
    "not a cachegrammar profile; it is compressed": b"\x1f\x8b\x08",
    "not a cachegrammar profile; if it is a trace": b"0 1000\n",
    "format version 9, and needs a newer": GOOD.replace(b"1\n", b"9\n", 1),
    "format version 10, and needs a newer": GOOD.replace(b"1\n", b"10\n", 1),
    "damaged: the first line's end has changed": GOOD.replace(b"\n", b"\r\n"),
    "damaged: the checksum does not match": GOOD.replace(b"main.c", b"nain.c"),
    "damaged: more follows the end": GOOD + GOOD,
    "damaged: it has no caches": seal(b"cachegrammar profile 1\n"),
    "damaged: an unknown location": seal(GOOD[:-5] + b"S\x09\0\1"),
    "damaged: a table outgrows its grid": seal(GOOD[:-5] + b"T\0\0\2\x10\2"),
    "damaged: an unknown counter": seal(GOOD[:-5] + b"T\0\x0a\0"),
    "damaged: an unknown record": seal(GOOD[:-5] + b"M\0\x0d\0"),
    "damaged: a curve is missing": seal(EXTENDED + b"F\0\x40\0\1\1\1"),
    "damaged: a curve belongs to no grid": seal(EXTENDED + b"F\0\x10\0\1\1\1"),
    "damaged: a curve occurs twice": seal(EXTENDED + b"F\0\x40\0\1\1\1" * 2),
    "damaged: a curve steps on the spot": seal(EXTENDED + b"F\0\x40\1\1\1\1\0\0\0\0"),
    "is negative or too large": seal(EXTENDED + b"F\0\x40\1\1\1\1\1\0\2\0"),
    "damaged: a count is negative": seal(GOOD[:-5] + b"T\0\0\2\0\1"),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_profile_gets_a_clear_error(product, tmp_path, cause):
    (tmp_path / "good").write_bytes(GOOD)
    (tmp_path / "bad").write_bytes(BAD_FILES[cause])
    for words in READERS:
        result = product.command(*words, "bad", status=1)
        assert result.stderr.startswith("cachegrammar: bad ") and cause in result.stderr
        assert not result.stdout
    assert sorted(os.listdir(tmp_path)) == ["bad", "good"]


@pytest.mark.parametrize("path, cause", [
    ("absent", "cannot read absent: No such file"), (".", "cannot read .: Is a directory"),
    ("/dev/zero", "not a cachegrammar profile"),
])
def test_an_unreadable_profile_gets_a_clear_error(product, path, cause):
    assert cause in product.command("report", path, status=1).stderr


def test_reads_version_1(product):
    path = ROOT / "tests" / "data" / "version-1.profile"
    rows = product.report(path, "--by=path", "--cache=64,1,32", "--stream=D")
    assert [(row["function"], row["path"], row["read_misses"]) for row in rows] == [
        ("memcpy", "copy < main", 300), ("main", "", 7)]


def test_profiles_pass_through_pipes(product):
    data = random_profile(3).encode()
    merged = product.command("merge", "-", "-o", "-", input=data, text=False).stdout
    before, after = (product.command("report", "-", "--format=csv", input=bytes_, text=False).stdout
                     for bytes_ in (data, merged))
    assert before == after and before.count(b"\n") == 57


@pytest.mark.parametrize("line, cause", [
    ("", "Usage: cachegrammar COMMAND"), ("reprot", "'reprot' is not a command"),
    ("run -q", "no program"), ("run -o", "needs a value"), ("report", "too few arguments"),
    ("report p q", "unexpected argument 'q'"), ("report p --stream", "needs a value"),
    ("report p --colour", "unknown option --colour"), ("report p --wide=1", "takes no value"),
    ("report p --by=class", "function|line|file|thread|path"), ("report p --top=-1", "--top=20"),
    ("report p --cache=32K", "--cache=32K,8,64"), ("report p --format=xml", "text|csv|json"),
    ("report p --thread=0", "numbered from 1"), ("report p --top=1 --format=csv", "need --by"),
    ("report p --annotate=f --format=csv", "--by=line"), ("fit p", "say what must fit"),
    ("fit p --max-misses=1.5", "--max-misses=0.5%"), ("fit p --max-misses=%", "percentage"),
    ("fit p --split=8K --stream=I", "leave out --stream"), ("merge p", "-o PROFILE"),
    ("fit p --max-size=1K --bus-bytes=4", "need --miss-cycles"),
    ("diff p p --threshold=five", "--threshold=0.5%"), ("export p -o p", "also the input"),
])
def test_a_bad_command_line_is_explained(product, tmp_path, line, cause):
    (tmp_path / "p").write_bytes(GOOD)
    result = product.command(*line.split(), status=2)
    assert cause in result.stderr and not result.stdout
    assert (tmp_path / "p").read_bytes() == GOOD


def test_a_failed_write_names_the_cause_and_loses_nothing(product, tmp_path):
    random_profile(1).save(tmp_path / "p")
    (tmp_path / "out").write_text("precious")
    for subcommand in "export", "merge":
        result = product.command(subcommand, "p", "-o", "out", status=1, preexec_fn=lambda:
                                 resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        assert "cannot write out: File too large" in result.stderr
        result = product.command(subcommand, "p", "-o", "no/out", status=1)
        assert "cannot write no/out: No such file" in result.stderr
    assert (tmp_path / "out").read_text() == "precious"
    assert sorted(os.listdir(tmp_path)) == ["out", "p"]
    with open("/dev/full", "w") as full:
        for words in ["report", "p", "--format=csv"], ["export", "p"], ["fit", "--help"]:
            assert "No space left" in product.command(*words, stdout=full, status=1).stderr


WITHOUT_PROC = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c",
                'mount -t tmpfs none /proc && exec "$@"', "sh"]


@pytest.mark.parametrize("within, names, number", [([], 1, signal.SIGKILL),
                                                   (WITHOUT_PROC, 2, signal.SIGTERM)])
def test_a_signal_leaves_no_draft(product, tmp_path, within, names, number):
    """Without /proc, the draft needs a name from the start."""
    os.mkfifo(tmp_path / "pipe")
    words = [*within, product.executable, "merge", "pipe", "-o", "sum"]
    with subprocess.Popen(words, cwd=tmp_path) as merge:
        with open(tmp_path / "pipe", "w"):
            assert len(os.listdir(tmp_path)) == names
            merge.send_signal(number)
            assert merge.wait() == -number
    assert os.listdir(tmp_path) == ["pipe"]


def test_output_respects_links_modes_and_descriptors(product, tmp_path):
    (tmp_path / "p").write_bytes(GOOD)
    expected = product.command("export", "p").stdout
    (tmp_path / "link").symlink_to("target")
    for mode in 0o640, 0o604:
        product.command("export", "p", "-o", "link", umask=0o027)
        assert (tmp_path / "link").is_symlink() and (tmp_path / "target").read_text() == expected
        assert (tmp_path / "target").stat().st_mode & 0o777 == mode
        (tmp_path / "target").chmod(0o604)
    with open(tmp_path / "log", "a") as log:
        product.command("export", "p", "-o", "/dev/stdout", stdout=log)
        product.command("export", "p", "-o", "/dev/stderr", stderr=log)
    assert (tmp_path / "log").read_text() == expected * 2

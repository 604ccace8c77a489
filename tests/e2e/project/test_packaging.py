"""Each way to install, tried in a private mount namespace, so that the machine stays as it is.
That takes root, or sudo. What is tested is the last commit."""

import gzip
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from support import ROOT, parse_csv, run

pytestmark = pytest.mark.packaging

AS_ROOT = [] if os.geteuid() == 0 else ["sudo"]
MODULES = {"valgrind", "jansson", "libelf", "libdw", "libarchive", "liblzma", "libzstd", "zlib"}
QUICK_BUILD = "CFLAGS=-O0"
VALGRIND_DIRECTORY = "/usr/libexec/valgrind"
OVERLAY = """
mount -t tmpfs none $0
for directory in usr var etc; do
    mkdir -p $0/changes/$directory $0/work/$directory
    mount -t overlay none /$directory \\
        -o lowerdir=/$directory,upperdir=$0/changes/$directory,workdir=$0/work/$directory
done
install -d -o nobody $0/home
echo $$
read -r until_the_end || true
"""


class System:
    """A view of this machine in which every change to /usr, /var and /etc is thrown away."""

    def __init__(self, pid, scratch):
        self.scratch = scratch
        self.enter = [*AS_ROOT, "nsenter", f"--target={pid}", "--mount", "--root", "--wd"]
        # Nothing may be installed unless it lands in the overlay.
        assert f"upperdir={scratch}/" in self.as_root("findmnt", "-T", "/usr", "-no", "OPTIONS")

    def as_root(self, *words):
        return run(*self.enter, *words).stdout

    def as_user(self, script, hidden, **options):
        """Runs with no variable but PATH, and with the `hidden` directories out of sight."""
        hide = 'script=$1; shift; for d; do mount -t tmpfs none "$d"; done'
        become = "setpriv --reuid=nobody --regid=nogroup --clear-groups"
        shell = 'env -i PATH=/usr/local/bin:/usr/bin:/bin sh -ec "$script"'
        return run(*self.enter, "unshare", "--mount", "sh", "-ec",
                   f"{hide}; cd {self.scratch}/home; exec {become} {shell}", "sh", script, *hidden,
                   **options).stdout

    def added_files(self):
        return self.as_root("find", f"{self.scratch}/changes/usr", "-type", "f,l",
                            "-printf", "/usr/%P\n").splitlines()

    def valgrind_files(self):
        return sorted(self.as_root("find", VALGRIND_DIRECTORY, "-mindepth", "1",
                                   "-printf", "%p %y %s %T@\n").splitlines())


@pytest.fixture
def system():
    with tempfile.TemporaryDirectory() as scratch, subprocess.Popen(
            [*AS_ROOT, "unshare", "--mount", "sh", "-ec", OVERLAY, scratch], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        pid = holder.stdout.readline()
        assert pid, "these tests need root, mount namespaces and overlayfs"
        yield System(int(pid), scratch)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A fresh clone after ./autogen.sh && ./configure, below a directory with a space in it."""
    path = tmp_path_factory.mktemp("git") / "my sources" / "cachegrammar"
    run("git", "clone", "--quiet", ROOT.as_uri(), path)
    run("./autogen.sh", cwd=path)
    run("./configure", QUICK_BUILD, cwd=path)
    return path


@pytest.fixture(scope="module")
def tarball(clone):
    run("make", "dist", cwd=clone)
    (path,) = clone.glob("cachegrammar-*.tar.gz")
    return path


@pytest.fixture
def unpacked(tarball, tmp_path):
    run("tar", "-xf", tarball, "-C", tmp_path)
    (path,) = tmp_path.iterdir()
    return path


def assert_main_job_works(system, hidden, setup=":"):
    """Both ways to start the tool, then a report, the header and the manual pages."""
    report = system.as_user(f"""
        {setup}
        seq 2000 >numbers
        valgrind -q --tool=cachegrammar --cachegrammar-out-file=direct gzip -c numbers >numbers.gz
        gzip -dc numbers.gz | cmp - numbers
        cachegrammar run -q --cachegrammar-out-file=wrapped gzip -c numbers | cmp - numbers.gz
        cachegrammar html wrapped -o page.html >&2
        echo '#include <cachegrammar.h>' | cc -fsyntax-only -x c -
        man -w cachegrammar valgrind-cachegrammar >&2
        cachegrammar report direct --stream=D --format=csv""", [ROOT, *hidden])
    rows = parse_csv(report)
    assert len(rows) == 11 * 16
    assert all(row["reads"] > row["read_misses"] > 0 < row["writebacks"] for row in rows)


def test_default_installation_from_a_git_url(system, clone):
    before = system.valgrind_files()
    run("make", cwd=clone)
    system.as_root("make", "-C", clone, "install")
    assert_main_job_works(system, [clone])

    system.as_root("make", "-C", clone, "uninstall")
    assert system.added_files() == [] and system.valgrind_files() == before


def test_tarball_with_a_prefix_that_is_then_moved(system, unpacked):
    run("./configure", "--prefix=/usr/first", "--disable-second-arch", QUICK_BUILD, cwd=unpacked)
    run("make", cwd=unpacked)
    system.as_root("make", "-C", unpacked, "install")
    added = system.added_files()
    assert added and all(path.startswith("/usr/first/") for path in added)

    system.as_root("mv", "/usr/first", "/usr/second")
    assert_main_job_works(system, [unpacked], setup="""
        PATH=/usr/second/bin:$PATH
        export CPATH=/usr/second/include
        valgrind() { VALGRIND_LIB=/usr/second/libexec/cachegrammar command valgrind "$@"; }
        valgrind -q --tool=memcheck true""")


def test_debian_package(system, unpacked):
    before = system.valgrind_files()
    run("env", "DEB_BUILD_OPTIONS=nocheck noautodbgsym noopt", "dpkg-buildpackage", "-b", "-uc",
        "-us", cwd=unpacked)
    (package,) = unpacked.parent.glob("cachegrammar_*.deb")
    assert package.name.split("_")[1] == unpacked.name.split("-")[1], "debian/changelog is behind"
    system.as_root("dpkg", "--install", "--no-triggers", package)
    assert_main_job_works(system, [unpacked])

    system.as_root("dpkg", "--purge", "--no-triggers", "cachegrammar")
    assert system.added_files() == [] and system.valgrind_files() == before


def test_distcheck(unpacked):
    run("./configure", cwd=unpacked)
    # One suite shows that `make check` works; tests/run has run them all.
    run("env", "CRITERION_TEST_PATTERN=sweep*/*", "make", "distcheck",
        f"DISTCHECK_CONFIGURE_FLAGS=--disable-second-arch {QUICK_BUILD}", cwd=unpacked)


def test_the_tarball_holds_every_source(clone, tarball):
    packed = {name.partition("/")[2] for name in run("tar", "-tf", tarball).stdout.splitlines()}
    tracked = run("git", "ls-files", cwd=clone).stdout.splitlines()
    assert [name for name in tracked if name not in packed and not name.startswith(".")] == []


@pytest.mark.parametrize("hidden, named", [
    (["valgrind"], "valgrind"),
    (["jansson", "libdw", "libarchive", "libzstd", "zlib"],
     "libjansson-dev libelf-dev libdw-dev libarchive-dev libzstd-dev zlib1g-dev"),
])
def test_configure_names_missing_packages(unpacked, tmp_path, hidden, named):
    present = tmp_path / "pkgconfig"
    present.mkdir()
    for module in MODULES - set(hidden):
        directory = run("pkg-config", "--variable=pcfiledir", module).stdout.strip()
        (present / f"{module}.pc").symlink_to(Path(directory) / f"{module}.pc")
    result = run("./configure", f"PKG_CONFIG_LIBDIR={present}", cwd=unpacked, status=1)
    assert f"apt-get install {named}\n" in result.stderr


@pytest.fixture(scope="module")
def quickstart(clone):
    """In the clone, which is configured in place: that must not be in quickstart's way."""
    return ["env", QUICK_BUILD, clone / "quickstart"]


def assert_shows_sweep_and_functions(text, function):
    for part in ["I miss rate", "D miss rate", "LL miss rate", "D write-back traffic", function]:
        assert part in text


def test_quickstart_leaves_redirected_output_alone(quickstart, tmp_path):
    result = run(*quickstart, "gzip", "-c", ROOT / "COPYING", cwd=tmp_path, text=False)
    assert gzip.decompress(result.stdout) == (ROOT / "COPYING").read_bytes()
    assert_shows_sweep_and_functions(result.stderr.decode(), "(gzip+0x")


def test_quickstart_shows_only_text_on_a_terminal(quickstart, tmp_path):
    def on_terminal(*words):
        line = " ".join(f"'{word}'" for word in [*quickstart, *words])
        return run("script", "-qec", line, "/dev/null", cwd=tmp_path, text=False).stdout

    screen = on_terminal("gzip", "-c", ROOT / "COPYING")
    assert b"\x1f\x8b" not in screen and b"\0" not in screen
    assert_shows_sweep_and_functions(screen.decode(), "(gzip+0x")
    assert b"\r\n1041\r\n1042\r\n1043\r\n" in on_terminal("seq", "1041", "1043")


def test_quickstart_profiles_an_example(quickstart, tmp_path):
    assert_shows_sweep_and_functions(run(*quickstart, cwd=tmp_path).stdout, "capture")


def test_quickstart_passes_on_input_and_status(quickstart, tmp_path):
    result = run(*quickstart, "sh", "-c", 'read -r word; echo "<$word>"; exit 7', input="one\n",
                 cwd=tmp_path, status=7)
    assert result.stdout == "<one>\n"


def test_quickstart_names_a_missing_program(quickstart, tmp_path):
    result = run(*quickstart, "./no-such-program", cwd=tmp_path, status=127)
    assert "no-such-program" in result.stderr.splitlines()[-1]

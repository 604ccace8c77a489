"""Accesses that QEMU does not report are made up, avoided, or warned of."""

import signal

import pytest

from support import run

pytestmark = pytest.mark.platforms

MAX = ["--qemu-arg=-cpu", "--qemu-arg=max"]
WARNING = "does not report the accesses of"


@pytest.fixture
def profile(product, compile_program):
    def make(machine, *options, newer=None, **more):
        image = compile_program(
            "firmware/aarch64.S", "-nostdlib", "-static", *[f"-DNEWER={newer}"] * bool(newer),
            "-DLINUX" if machine == "user" else "-Wl,-Ttext-segment=0x40400000",
            compiler="aarch64-linux-gnu-gcc")
        return product.command("run", f"--qemu={machine}", "-q", "-o", "profile", "--policy=lru",
                               "--D1=4K,4,32", "--variables=yes", *options, image, **more).stderr
    return make


def counts(product, function):
    [row] = product.report("profile", "--stream=D", "--variable=table", f"--function={function}",
                           "--by=function")
    return row["reads"], row["writes"], row["write_misses"]


def test_dc_zva_in_firmware(each_qemu, profile):
    assert profile("virt") == ""
    assert counts(each_qemu, "zero") == (0, 65536 // 16, 65536 // 32)


@pytest.mark.parametrize("option", ["", "-singlestep", "-cpu max", "-cpu a64fx"])
def test_dc_zva_in_a_program(product, profile, option):
    """The last two have longer blocks."""
    assert profile("user", *(f"--qemu-arg={word}" for word in option.split())) == ""
    assert counts(product, "zero") == (0, 65536 // 16, 65536 // 32)


def test_sve_under_the_machines_own_qemu(product, profile):
    assert "--qemu-arg=max" in profile("user", newer="sve", status=-signal.SIGILL)
    assert f"{WARNING} SVE, as in sve" in profile("user", *MAX, newer="sve")
    assert f"{WARNING} SVE, as in sve" in profile("virt", *MAX, newer="sve")
    assert profile("user", *MAX, "--toggle-collect=zero", newer="sve") == ""


def test_sve_and_mops_under_the_newest(product, profile, newest_qemu):
    product.environment["PATH"] = f"{newest_qemu}:{product.environment['PATH']}"
    assert profile("virt", *MAX, newer="sve") == "" and counts(product, "sve") == (2, 0, 0)
    assert f"{WARNING} MOPS, as in mops" in profile("virt", *MAX, newer="mops")


def test_the_default_processor_has_the_other_later_instructions(product):
    """`ldapur` came with Armv8.4."""
    (product.directory / "later.s").write_text(
        ".globl _start\n_start: ldapur x0, [sp]; mov x8, #93; svc #0\n")
    run("aarch64-linux-gnu-gcc", "-march=armv8.4-a", "-static", "-nostdlib", "later.s", "-o",
        "later", cwd=product.directory)
    product.command("run", "--qemu=user", "-q", "-o", "profile", "./later", "a", "b", status=3)
    assert product.report("profile", "--stream=D")[0]["reads"] == 1

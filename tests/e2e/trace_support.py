"""The ways in which a text trace may be saved, and `convert` as the witness of what it means."""

import bz2
import gzip
import lzma
from typing import Callable, Iterable

from support import Product, Word, run


def packed(tool: str, data: bytes, *options: str) -> bytes:
    return bytes(run(tool, *options, input=data, text=False).stdout)


def zstd(data: bytes, *options: str) -> bytes:
    return packed("zstd", data, *options)


def each_line(change: Callable[[str], str]) -> Callable[[str], bytes]:
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


VARIANTS: dict[str, Callable[[str], bytes]] = {
    "clean": str.encode,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "BOM on each line": each_line(lambda line: "\ufeff" + line),
    "UTF-16": lambda text: ("# Gr\u00f6\u00dfe \u0a0d \U0001f600\r\n" + text).encode("utf-16"),
    "UTF-16BE": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16LE without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16BE without a mark": lambda text: text.encode("utf-16-be"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "margins": each_line(lambda line: f" \t{line}  "),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": each_line(lambda line: f"\n \n{line}\n"),
    "comments": each_line(lambda line: f"# 0 10\n; r 10 4\n  // caf\u00e9\n{line} # 1 20"),
    "title": lambda text: ("I ran the decoder, 2 frames\n" + text).encode(),
    "column heads": lambda text: ("# by hand\nlabel address size\n" + text).encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip members": lambda text: b"".join(gzip.compress(part.encode())
                                          for part in [text[:5], text[5:]]),
    "padded gzip": lambda text: gzip.compress(text.encode()) + bytes(512),
    "zstd": lambda text: zstd(text.encode()),
    "zstd --long=28": lambda text: zstd(text.encode(), "--long=28"),
    "zstd --long=31": lambda text: zstd(text.encode(), "--long=31"),
    "zstd frames": lambda text: zstd(text[:5].encode()) + zstd(b"") + zstd(text[5:].encode()),
    "compress": lambda text: packed("compress", text.encode(), "-f"),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "padded bzip2": lambda text: bz2.compress(text.encode()) + bytes(512),
    "bzip2 streams": lambda text: b"".join(bz2.compress(part.encode())
                                           for part in [text[:5], text[5:]]),
    "xz": lambda text: lzma.compress(text.encode()),
    "xz streams": lambda text: b"".join(lzma.compress(part.encode())
                                        for part in [text[:5], text[5:]]),
    "UTF-16 in gzip in zstd": lambda text: zstd(gzip.compress(text.encode("utf-16"))),
}


def joined(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)


def convert(product: Product, data: bytes, *options: Word, to: str = "xdin", status: int = 0
            ) -> tuple[bytes, str]:
    """Through a pipe. Returns the output and the messages."""
    result = product.command("convert", "-", f"--to={to}", "-o", "-", *options, input=data,
                             text=False, status=status)
    return result.stdout, result.stderr.decode()

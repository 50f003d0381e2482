"""Opening users' files, with an error of our own for whatever goes wrong."""

import hashlib
import stat
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from threading import Thread

from somnorule.errors import InputError
from somnorule.files.limits import MEBIBYTE, refuse_above


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            what = "a folder" if path.is_dir() else "a pipe or a device"
            raise InputError.at(path, None, f"is {what}, not a file", "Name each file itself.")
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        raise InputError.at(path, None, "there is no such file", "Check the name and the folder.") from None
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
        raise InputError.at(path, None, cause, "Check the path and your permission to read it.") from None


def read_start(path: Path, length: int) -> bytes:
    with opened(path) as stream:
        content = stream.read(length)
    if not content:
        raise InputError.at(path, None, "the file is empty", "Export or copy it again.")
    return content


def read_whole(path: Path, limit: int) -> bytes:
    with opened(path):
        size = path.stat().st_size
    refuse_above(limit, size, "bytes", path)
    return read_start(path, size)


def sha256_of(path: Path) -> str:
    digest = hashlib.sha256()
    with opened(path) as stream:
        # In large parts, since a thread that hashes waits for its turn after each.
        buffer = memoryview(bytearray(min(path.stat().st_size + 1, 4 * MEBIBYTE)))
        while length := stream.readinto(buffer):
            digest.update(buffer[:length])
    return digest.hexdigest()


def sha256_meanwhile(path: Path) -> Future[str]:
    """In a daemon thread, so that an error elsewhere need not wait for a large file."""
    digest = Future[str]()

    def work() -> None:
        try:
            digest.set_result(sha256_of(path))
        except Exception as error:
            digest.set_exception(error)

    Thread(target=work, daemon=True).start()
    return digest


def is_workbook(content: bytes) -> bool:
    """Or another archive or office document: only reading it tells."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def describe_foreign(content: bytes) -> str | None:
    """What a file is that was given by mistake. It never quotes the content, which may name a patient."""
    start = content[:1024].replace(b"\0", b"").lower()
    if b"<html" in start or b"<!doctype html" in start:
        return "a web page, as a failed download leaves"
    signatures = {
        b"PK\x03\x04": "a zip archive or a spreadsheet workbook",
        b"\xd0\xcf\x11\xe0": "a spreadsheet workbook or another office document",
        b"\x1f\x8b": "a gzip archive",
        b"%PDF": "a PDF document",
        b"version https://git-lfs": "a Git LFS pointer, not the data that it points to",
    }
    return next((name for signature, name in signatures.items() if content.startswith(signature)), None)


def is_system_file(path: Path) -> bool:
    """What Windows, macOS and Excel leave in a folder. Such a file is no part of a night."""
    return path.name.lower() in ("desktop.ini", "thumbs.db", ".ds_store") or path.name.startswith(("._", "~$"))

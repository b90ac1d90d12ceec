"""Writing a file whole or not at all."""

import os
import re
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch)):
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from error
        raise
    finally:
        scratch.unlink(missing_ok=True)


def remove_scratch_files(paths: Collection[Path]) -> None:
    """Remove what `replacing` had written towards these paths when its process was killed."""
    for folder in {path.parent for path in paths}:
        for scratch in folder.glob(".*.part"):
            if (found := re.fullmatch(r"\.(.+)\.[0-9a-f]{8}\.part", scratch.name)) and folder / found[1] in paths:
                with suppress(OSError):
                    scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")

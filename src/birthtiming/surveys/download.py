"""Fetching a raw file. Only `--config download=true` leads here."""

import hashlib
import time
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from birthtiming.errors import InputError
from birthtiming.resources import replacing

_ATTEMPTS = 4
_TIMEOUT_SECONDS = 60


class _BadCopy(Exception):
    pass


def download(url: str, target: Path, sha256: str, pause: float = 1) -> None:
    if not url.startswith(("https://", "http://")):
        raise InputError(f"{url} is no web address. Give one that starts with https://.")
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            with replacing(target) as scratch:
                _fetch(url, scratch, target.name, sha256)
        except (URLError, HTTPException, ConnectionError, TimeoutError, _BadCopy) as error:
            refused = isinstance(error, HTTPError) and error.code < 500 and error.code != 429
            if refused or attempt == _ATTEMPTS:
                raise InputError(
                    f"Could not download {url} (attempt {attempt}): {error}. Try later, or save it yourself as "
                    f"{target}."
                ) from None
            time.sleep(pause * 2 ** (attempt - 1))
        except OSError as error:
            raise InputError(
                f"Could not write {target}: {error.strerror}. Set BIRTHTIMING_DATA to a folder with room."
            ) from None
        else:
            return


def _fetch(url: str, scratch: Path, name: str, sha256: str) -> None:
    from tqdm import tqdm

    digest = hashlib.sha256()
    with urlopen(url, timeout=_TIMEOUT_SECONDS) as response, scratch.open("wb") as file:
        size = int(response.headers.get("Content-Length", 0)) or None
        with tqdm(desc=name, total=size, unit="B", unit_scale=True) as bar:
            while block := response.read(2**16):
                file.write(block)
                digest.update(block)
                bar.update(len(block))
    if digest.hexdigest() != sha256:
        raise _BadCopy(f"its checksum is {digest.hexdigest()}, not {sha256}")

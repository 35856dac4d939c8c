"""The download of a raw file, with retries and a checksum. Only `--config download=true` leads here."""

import hashlib
import time
from collections.abc import Iterator
from http import HTTPStatus
from http.client import HTTPException, InvalidURL
from pathlib import Path
from ssl import SSLCertVerificationError
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from birthtiming.errors import InputError
from birthtiming.resources import write_atomically

_ATTEMPTS = 4
_TIMEOUT_SECONDS = 60
_RETRY_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)


class _TransferFailed(Exception):
    """A fault of the network or the server. Python raises OSError for those and for the disk's alike."""

    def __init__(self, cause: object, advice: str = "Try later", is_transient: bool = True) -> None:
        super().__init__(cause)
        self.advice, self.is_transient = advice, is_transient


def download(url: str, target: Path, sha256: str, pause: float = 1) -> None:
    """Download `url` to `target`, which appears only if the file is whole and has the checksum `sha256`.

    A transient failure is retried, after `pause` seconds and then twice as long each time.
    """
    if not url.startswith(("https://", "http://")):
        raise InputError(f"{url} is not a web address. Give one that starts with https://.")
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            _save_verified(_fetch_blocks(url, target.name), target, sha256)
        except _TransferFailed as failure:
            if attempt == _ATTEMPTS or not failure.is_transient:
                raise InputError(
                    f"Could not download {url} (attempt {attempt}): {failure}. {failure.advice}, or save it yourself "
                    f"as {target}."
                ) from None
            time.sleep(pause * 2 ** (attempt - 1))
        except OSError as error:
            raise InputError(
                f"Could not write {target}: {error.strerror}. Set BIRTHTIMING_DATA to a writable folder with room."
            ) from None
        else:
            return


def _save_verified(blocks: Iterator[bytes], target: Path, sha256: str) -> None:
    digest = hashlib.sha256()
    with write_atomically(target) as scratch, scratch.open("wb") as file:
        for block in blocks:
            file.write(block)
            digest.update(block)
        if digest.hexdigest() != sha256:
            raise _TransferFailed(f"its checksum is {digest.hexdigest()}, not {sha256}")


def _fetch_blocks(url: str, name: str) -> Iterator[bytes]:
    """Yield the file's bytes in blocks. All use of the network is here, and no use of the disk."""
    from tqdm import tqdm

    received = 0
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            size = response.length  # None if the server does not say.
            with tqdm(desc=name, total=size, unit="B", unit_scale=True) as bar:
                while block := response.read(2**16):
                    yield block
                    received += len(block)
                    bar.update(len(block))
    except (OSError, HTTPException, ValueError) as error:
        raise _classify_error(error) from None
    if size and received < size:
        raise _TransferFailed(f"the transfer ended after {received} of {size} bytes")


def _classify_error(error: Exception) -> _TransferFailed:
    """Turn a network error into a failure with its advice, and decide whether a retry could help."""
    if isinstance(error, HTTPError):
        return _TransferFailed(error, is_transient=error.code >= 500 or error.code in _RETRY_STATUSES)
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, SSLCertVerificationError):
        return _TransferFailed(
            f"the server's certificate failed verification ({cause.verify_message})",
            "Check this machine's date, set SSL_CERT_FILE to the certificates that your institution trusts",
            is_transient=False,
        )
    if isinstance(cause, InvalidURL | ValueError):
        return _TransferFailed(cause, "Check the address", is_transient=False)
    return _TransferFailed(cause)

"""One file from its address, or the true reason why not."""

import logging
import os
import time
from pathlib import Path

import requests

log = logging.getLogger(__name__)

_BUSY = {429, 500, 502, 503, 504}
_WAITS = (5, 15, 45)  # seconds before each further try, unless the server names them
_LONGEST_WAIT = 60
_AUTHORITIES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")
_NEEDS_SOCKS = "Install Python's support for it with `pip install pysocks`, or name an HTTP proxy in HTTPS_PROXY"


class DownloadError(Exception):
    def __init__(self, cause: str, fix: str = "Check the connection and run again") -> None:
        super().__init__(cause)
        self.cause, self.fix = cause, fix


class _PassingError(DownloadError):
    """A fault that another try may not meet."""

    wait: int | None = None  # the seconds that the server has asked for


def _is_dropped(error: BaseException | None) -> bool:
    """Whether a connection was made and then lost. Requests wraps the system's error in several of its own."""
    while error:
        if isinstance(error, ConnectionResetError | ConnectionAbortedError | BrokenPipeError | TimeoutError):
            return True
        error = error.__cause__ or error.__context__
    return False


def _proxy_variable(url: str) -> tuple[str, str] | None:
    """The variable that names a proxy for this address, and that proxy's scheme. Its value may hold a password."""
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    names = (f"{kind}_proxy" for kind in (url.partition(":")[0], "all"))
    name = next((own for name in names for own in (name, name.upper()) if os.environ.get(own) == proxy), None)
    return (name or "the system's proxy", proxy.partition(":")[0].lower()) if proxy else None


def _explained(error: requests.RequestException, url: str) -> DownloadError:
    kinds, proxy = requests.exceptions, _proxy_variable(url)
    if isinstance(error, kinds.SSLError):
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            return (_PassingError if "EOF" in str(error) else DownloadError)("no secure connection could be made")
        fix = f"If your network has its own authority, name its PEM file in {_AUTHORITIES[0]} or {_AUTHORITIES[-1]}"
        return DownloadError("the server's certificate could not be verified", fix)
    if isinstance(error, kinds.ChunkedEncodingError):
        return _PassingError("no connection after part of the file had come")
    if isinstance(error, kinds.ReadTimeout):
        return _PassingError("the server did not answer in time")
    if proxy and proxy[1].startswith("socks") and isinstance(error, kinds.InvalidSchema):
        return DownloadError(f"{proxy[0]} names a SOCKS proxy", _NEEDS_SOCKS)
    if _is_dropped(error) and not isinstance(error, kinds.ConnectTimeout | kinds.ProxyError):
        return _PassingError("the connection was dropped")
    if proxy:
        kind = "SOCKS proxy" if proxy[1].startswith("socks") else "proxy"
        return DownloadError(f"the {kind} did not let it through", f"Check {proxy[0]} and run again")
    return DownloadError(
        "the server did not answer in time" if isinstance(error, requests.Timeout) else "no connection"
    )


def _download_once(url: str, target: Path) -> None:
    """Requests itself ignores SSL_CERT_FILE, which most other programs obey."""
    authorities = next((os.environ[name] for name in _AUTHORITIES if os.environ.get(name)), None)
    try:
        with requests.get(url, stream=True, timeout=60, verify=authorities or True) as response:
            if response.status_code in _BUSY:
                busy = _PassingError(f"HTTP {response.status_code}", "The server is busy: run again later")
                asked = response.headers.get("Retry-After", "")
                busy.wait = min(int(asked), _LONGEST_WAIT) if asked.isdecimal() else None
                raise busy
            if not response.ok:
                raise DownloadError(f"HTTP {response.status_code}", "Check that the address is open to you")
            with target.open("wb") as file:
                file.writelines(response.iter_content(1 << 20))
    except requests.RequestException as error:
        raise _explained(error, url) from error


def download(url: str, target: Path) -> None:
    """Write the file to `target`. A busy server or a dropped connection gets three more tries."""
    for wait in _WAITS:
        try:
            return _download_once(url, target)
        except _PassingError as error:
            seconds = wait if error.wait is None else error.wait
            log.warning("The download failed (%s); trying again in %d seconds.", error.cause, seconds)
            time.sleep(seconds)
    return _download_once(url, target)

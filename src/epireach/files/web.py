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


class DownloadError(Exception):
    def __init__(self, cause: str, mend: str = "Check the connection and run again") -> None:
        super().__init__(cause)
        self.cause, self.mend = cause, mend


def _response(url: str) -> requests.Response:
    """Requests itself ignores SSL_CERT_FILE, which most other programs obey."""
    authorities = next((os.environ[name] for name in _AUTHORITIES if os.environ.get(name)), None)
    for wait in (*_WAITS, None):
        response = requests.get(url, stream=True, timeout=60, verify=authorities or True)
        if response.status_code not in _BUSY or wait is None:
            break
        response.close()
        asked = response.headers.get("Retry-After", "")
        wait = min(int(asked), _LONGEST_WAIT) if asked.isdecimal() else wait
        log.warning("The server is busy (HTTP %d); trying again in %d seconds.", response.status_code, wait)
        time.sleep(wait)
    return response


def download(url: str, target: Path) -> None:
    try:
        with _response(url) as response, target.open("wb") as file:
            if response.status_code in _BUSY:
                raise DownloadError(f"HTTP {response.status_code}", "The server is busy: run again later")
            if not response.ok:
                raise DownloadError(f"HTTP {response.status_code}", "Check that the address is open to you")
            file.writelines(response.iter_content(1 << 20))
    except requests.exceptions.SSLError as error:
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            raise DownloadError("no secure connection could be made") from error
        mend = f"If your network has its own authority, name its PEM file in {_AUTHORITIES[0]} or {_AUTHORITIES[-1]}"
        raise DownloadError("the server's certificate could not be verified", mend) from error
    except requests.exceptions.ProxyError as error:
        raise DownloadError("the proxy did not let it through", "Check HTTPS_PROXY and run again") from error
    except requests.Timeout as error:
        raise DownloadError("the server did not answer in time") from error
    except requests.exceptions.ChunkedEncodingError as error:
        raise DownloadError("no connection after part of the file had come") from error
    except requests.RequestException as error:
        raise DownloadError("no connection") from error

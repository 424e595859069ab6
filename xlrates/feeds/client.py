"""Requests with time limits, a cap on size, and a few retries that wait as the service asks.

No error quotes a reply or the HTTP library, since either may repeat a token or a proxy's password.
"""

import ssl
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

import requests
import truststore
import urllib3
from requests.adapters import HTTPAdapter

from xlrates.errors import InputError
from xlrates.feeds import access
from xlrates.messages import Message
from xlrates.version import __version__

T = TypeVar("T")

CONNECT_SECONDS = 15.0
SILENT_SECONDS = 60.0  # the Treasury can take 20 to begin a file
REPLY_SECONDS = 180.0
WAITS = (2.0, 4.0, 8.0)  # before each retry, unless the service asks for longer
LONGEST_WAIT = 300.0  # Banxico counts requests over five minutes
PAUSE = 0.5  # between requests
MOST_BYTES = 30_000_000  # once unpacked
_MOST_REDIRECTS = 3
_TEMPORARY_STATUSES = (408, 429, 500, 502, 503, 504)
_PIECE = 65_536


class Reply(NamedTuple):
    status: int
    text: str
    is_delimited: bool  # by a length or by chunks, so that a cut would have shown


class BadReply(Exception):
    """A failure that may be temporary, so the request is made again."""

    def __init__(self, cause: Message, wait: float = 0.0) -> None:
        self.cause, self.wait = cause, wait


class _SystemCertificates(HTTPAdapter):
    """A bank's proxy signs with an authority that only the system's own store knows."""

    def init_poolmanager(self, *arguments: Any, **keywords: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=_context(), **keywords)

    def proxy_manager_for(self, proxy: str, **keywords: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=_context(), **keywords)


class _Session(requests.Session):
    def get_redirect_target(self, response: requests.Response) -> None:
        """Overridden, since requests would read a redirect's body whatever its size."""


class Client:
    """For one service. It never leaves that service's host, even when redirected."""

    def __init__(self, service: str, title: str, progress: Callable[[Message], None]) -> None:
        self._base, self._title, self._progress = access.address(service), title, progress
        self._session, self._is_first = _Session(), True
        self._session.mount("https://", _SystemCertificates())
        # FRED is reported to leave a request unanswered unless it names the HTTP library.
        if service != "fred":
            self._session.headers["User-Agent"] = f"xlrates/{__version__}"

    def close(self) -> None:
        self._session.close()

    def get(
        self,
        what: str,
        path: str,
        query: Mapping[str, object],
        parse: Callable[[Reply], T],
        headers: Mapping[str, str] | None = None,
    ) -> T:
        """`parse` sees every reply but a temporary failure, and may raise `BadReply`."""
        url = f"{self._base}{path}?{urlencode(query)}".rstrip("?")
        self._progress(Message("Asking {service} for {what}.", service=self._title, what=what))
        time.sleep(0 if self._is_first else PAUSE)
        self._is_first, waits = False, iter(WAITS)
        while True:
            try:
                return parse(self._reply(url, headers or {}))
            except BadReply as bad:
                cause, asked = bad.cause, bad.wait
            if asked > LONGEST_WAIT:
                raise self.refusal(Message("it asks to wait {wait:.0f} seconds", wait=asked))
            if (usual := next(waits, None)) is None:
                raise self.refusal(cause)
            wait = max(usual, asked)
            self._progress(
                Message("No data yet: {cause}. Waiting {wait:.0f} seconds.", cause=cause, wait=wait)
            )
            time.sleep(wait)

    def refusal(self, cause: Message) -> InputError:
        return InputError(
            "No data came from {service}: {cause}. Nothing was changed. Try again later, or "
            "download the file in a browser.",
            service=self._title,
            cause=cause,
        )

    def _reply(self, url: str, headers: Mapping[str, str]) -> Reply:
        try:
            return self._follow(url, headers)
        except requests.exceptions.SSLError:
            untrusted = Message(
                "this computer does not trust its certificate; behind a proxy, set "
                "REQUESTS_CA_BUNDLE to the file of its authority"
            )
            failure: Exception = self.refusal(untrusted)
        except (requests.exceptions.ProxyError, requests.exceptions.InvalidSchema):
            failure = BadReply(Message("the proxy did not let the request pass; check HTTPS_PROXY"))
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            failure = BadReply(Message("it took too long"))
        except requests.RequestException:
            failure = BadReply(Message("there is no connection to it"))
        except urllib3.exceptions.HTTPError:
            failure = cut_short()
        raise failure

    def _follow(self, url: str, headers: Mapping[str, str]) -> Reply:
        deadline, limits = time.monotonic() + REPLY_SECONDS, (CONNECT_SECONDS, SILENT_SECONDS)
        for _ in range(_MOST_REDIRECTS + 1):
            with self._session.get(
                url, headers=headers, timeout=limits, stream=True, allow_redirects=False
            ) as response:
                if response.status_code in _TEMPORARY_STATUSES:
                    raise BadReply(status_cause(response.status_code), _asked_wait(response))
                # A token goes to the one address that it is meant for.
                if not response.is_redirect or headers:
                    return self._read(response, deadline)
                if not (url := _on_same_host(url, response.headers["Location"])):
                    break
        raise self.refusal(Message("it sent the request elsewhere, as a network's login page does"))

    def _read(self, response: requests.Response, deadline: float) -> Reply:
        body = bytearray()
        while piece := response.raw.read1(_PIECE, decode_content=True):
            body += piece
            if len(body) > MOST_BYTES:
                raise self.refusal(Message("its reply is over {most:,} bytes", most=MOST_BYTES))
            if time.monotonic() > deadline:
                raise requests.Timeout
        is_delimited = response.raw.chunked or "Content-Length" in response.headers
        return Reply(response.status_code, body.decode("utf-8-sig", "replace"), is_delimited)


def status_cause(status: int) -> Message:
    return Message("it answered with HTTP status {status}", status=status)


def cut_short() -> BadReply:
    return BadReply(Message("its reply was cut short or damaged"))


def _context() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _on_same_host(url: str, location: str) -> str:
    try:
        target = urljoin(url, location)
        return target if urlsplit(target)[:2] == urlsplit(url)[:2] else ""
    except ValueError:
        return ""


def _asked_wait(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0.0

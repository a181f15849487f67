"""Every request passes here before Streamlit sees it.

Streamlit's own `server.allowedHosts` covers the websocket only. Its check of origins trusts every
port of this machine, and asks the internet for the machine's address before it refuses one.
"""

import hashlib
import re
from pathlib import Path
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from emscore.workspace.access import Access, new_secret

_THIS_MACHINE = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_DOWNLOAD = re.compile(r"(?<!/static)/media/")  # Streamlit's fonts are in /static/media.
_LONGEST_COOKIE_S = 400 * 24 * 3600  # Browsers keep none for longer.
_offered: set[tuple[Path, bytes]] = set()


def offer(folder: Path, data: bytes) -> bytes:
    """Let the browser whose work is in this folder download these bytes."""
    _offered.add((folder, hashlib.sha256(data).digest()))
    return data


class Gate:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        await answer(scope, receive, send)

    def _answer(self, request: HTTPConnection) -> ASGIApp:
        is_local, folder = _is_local(request), self._access.folder_of(request.cookies)
        if request.scope["type"] == "websocket":
            return self._app if is_local else WebSocketClose(1008)
        if not is_local:
            refusal = "emscore answers only its own pages, at 127.0.0.1 or localhost."
            return PlainTextResponse(refusal, 403)
        if "token" in request.query_params:
            return self._admit(request)
        if _DOWNLOAD.search(request.scope["path"]):
            return _only_if_offered(self._app, folder)
        # Another port's page could otherwise frame the dashboard, and steer the owner's clicks.
        headers = {"content-security-policy": "frame-ancestors 'self'"}
        if folder is None:
            headers["set-cookie"] = _cookie(self._access.guest_cookie, new_secret())
        return _with_headers(self._app, headers)

    def _admit(self, request: HTTPConnection) -> Response:
        """Move the token from the address bar to a cookie. A wrong one leaves a guest a guest."""
        headers = {"cache-control": "no-store"}
        if self._access.is_token(request.query_params["token"]):
            headers["set-cookie"] = _cookie(self._access.owner_cookie, self._access.token)
        return RedirectResponse("/" + quote(request.scope["path"].lstrip("/")), 303, headers)


def _is_local(request: HTTPConnection) -> bool:
    """Addressed to this machine, and sent by no page but the dashboard's own."""
    host = ",".join(request.headers.getlist("host"))
    origins = set(request.headers.getlist("origin"))
    return bool(_THIS_MACHINE.fullmatch(host)) and origins <= {f"http://{host}", f"https://{host}"}


def _cookie(name: str, secret: str) -> str:
    # Under Strict, a guest who came back by a link would look new, and lose the way to their work.
    return f"{name}={secret}; Max-Age={_LONGEST_COOKIE_S}; Path=/; HttpOnly; SameSite=Lax"


def _with_headers(app: ASGIApp, headers: dict[str, str]) -> ASGIApp:
    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        async def add(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in headers.items():
                    MutableHeaders(scope=message).append(name, value)
            await send(message)

        await app(scope, receive, add)

    return answer


def _only_if_offered(app: ASGIApp, folder: Path | None) -> ASGIApp:
    """Streamlit hands a download to whoever has its address. It is known here by its content."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        held: list[Message] = []
        content = hashlib.sha256()

        async def hold(message: Message) -> None:
            held.append(message)
            content.update(message.get("body", b""))

        whole = [each for each in scope["headers"] if each[0] not in (b"range", b"accept-encoding")]
        await app({**scope, "method": "GET", "headers": whole}, receive, hold)
        if (folder, content.digest()) in _offered:
            for message in held:
                await send(message)
        else:
            await PlainTextResponse("File not found", 404)(scope, receive, send)

    return answer

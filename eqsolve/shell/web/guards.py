"""Keeping other web sites out. Any site can make a browser send requests to this machine."""

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

LOOPBACK = "127.0.0.1"

_HTTP_PORT = 80  # which browsers leave out of Host and Origin
_HEADERS = {
    # Plotly sets styles inline, and formulas are images. No script can run but the files served here.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def only_own_page(port: int) -> Middleware:
    """The Host stops a site that points its own name at this machine, and the Origin stops any other."""
    ending = "" if port == _HTTP_PORT else f":{port}"
    hosts = [LOOPBACK + ending, "localhost" + ending]

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host")
        own_origin = f"http://{host}"
        if host not in hosts or request.headers.get("Origin", own_origin) != own_origin:
            raise web.HTTPForbidden(text=f"This server answers only its own page, at http://{hosts[0]}/.")
        return await handler(request)

    return guard


def require_type(request: web.Request, content_type: str) -> None:
    """A form on another site cannot send the types that are required here."""
    if request.headers.get("Content-Type", "").partition(";")[0] != content_type:
        raise web.HTTPUnsupportedMediaType(text=f"The request must be of the type {content_type}.")


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)

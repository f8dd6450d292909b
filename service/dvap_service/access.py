"""Who is calling: a program with its API key, or a browser that has signed in with one."""

import hashlib
import hmac

from flask import Response, g, render_template, request
from itsdangerous import BadSignature, TimestampSigner

from dvap_service.context import context
from dvap_service.errors import problem

ANYONE = ""  # the one tenant of a service without keys; no key can have it
_COOKIE = "dvap_session"
_SESSION_S = 14 * 24 * 3600
# A session can only read these, so another site gains nothing by making a browser send it.
_FOR_BROWSERS = ("pages.report", "pages.legs", "pages.workbook")


def identify() -> Response | None:
    """Set `g.tenant`, or answer 401."""
    if not request.path.startswith("/v1/") or request.endpoint in (None, "pages.sign_in"):
        return None
    if not context().settings.tenants:
        g.tenant = ANYONE
        return None
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    g.tenant = tenant_of(key) if scheme.lower() == "bearer" else None
    if not scheme and request.endpoint in _FOR_BROWSERS:
        g.tenant = _tenant_of_session(request.cookies.get(_COOKIE, ""))
    if g.tenant is not None:
        return None
    if request.endpoint == "pages.report" and "text/html" in request.headers.get("Accept", ""):
        return sign_in_page(failed=False)
    cause = "the API key is not valid" if key else "an API key is needed"
    return _challenge(problem(401, f"{cause}; send it as 'Authorization: Bearer KEY'"))


def tenant_of(key: str) -> str | None:
    """Compares digests, and all of them, so that the time taken tells nothing of any key."""
    given, found = _digest(key.strip()), None
    for known, tenant in context().settings.tenants.items():
        if hmac.compare_digest(given, _digest(known)):
            found = tenant
    return found


def sign_in_page(*, failed: bool) -> Response:
    page = render_template("sign_in.html", failed=failed)
    return _challenge(Response(page, 401, mimetype="text/html"))


def start_session(response: Response, key: str) -> None:
    """The cookie is signed with the key and does not hold it. It ends when the key is withdrawn."""
    response.set_cookie(
        _COOKIE,
        _signer(key.strip()).sign("reader").decode(),
        max_age=_SESSION_S,
        path="/v1/jobs/",
        httponly=True,
        samesite="Lax",
        secure=request.is_secure or request.headers.get("X-Forwarded-Proto") == "https",
    )


def _tenant_of_session(cookie: str) -> str | None:
    for key, tenant in context().settings.tenants.items():
        try:
            _signer(key).unsign(cookie, max_age=_SESSION_S)
        except BadSignature:
            continue
        return tenant
    return None


def _signer(key: str) -> TimestampSigner:
    return TimestampSigner(key, salt=_COOKIE, digest_method=hashlib.sha256)


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()


def _challenge(response: Response) -> Response:
    response.headers["WWW-Authenticate"] = 'Bearer realm="dvap"'
    return response

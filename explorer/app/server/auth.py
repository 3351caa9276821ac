"""Who is let in. These rules stand before every route, Panel's and Bokeh's as well as ours."""

import hashlib
import hmac
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.protocol.exceptions import ProtocolError
from bokeh.server.tornado import BokehTornado
from bokeh.server.urls import per_app_patterns
from panel.auth import BasicAuthProvider, BasicLoginHandler
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import ErrorHandler, RequestHandler, decode_signed_value

from explorer.app.page.markup import render
from explorer.app.server.addresses import Place
from explorer.app.server.teacher import PAGE, SIGN_IN, Teacher

# The teacher's page is empty until it signs in. A login first would leave the secret on show.
_OPEN_TO_ALL = ("/login", "/icon.svg", PAGE, SIGN_IN)


class _Login(BasicLoginHandler):
    """Panel's login with one field, and a wrong guess does not lose the page that was wanted."""

    def get(self) -> None:
        self.write(render("login", wrong=False))

    def post(self) -> None:
        given = self.get_body_argument("password", "").encode()
        if not hmac.compare_digest(given, self.application.auth_provider.password.encode()):
            self.set_status(401)
            self.write(render("login", wrong=True))
            return
        self.set_current_user("learner")
        wanted = "".join(self.get_query_argument("next", "").split())
        self.redirect(f"./{wanted.lstrip('/')}", status=303)  # relative, so it cannot lead away


class _ClassPassword(BasicAuthProvider):
    login_handler = _Login
    logout_url = logout_handler = None

    def __init__(self, password: str) -> None:
        super().__init__()
        self.password = password


def password_options(password: str) -> dict[str, Any]:
    """The server options that ask for a password, if there is one."""
    if not password:
        return {}
    # Made from the password, so that a restart signs nobody out and a new password everybody.
    secret = hashlib.pbkdf2_hmac("sha256", password.encode(), b"fishery-explorer", 200_000)
    return {"auth_provider": _ClassPassword(password), "cookie_secret": secret.hex()}


class _When(Matcher):
    def __init__(self, holds: Callable[[HTTPServerRequest], bool]) -> None:
        self._holds = holds

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        return {} if self._holds(request) else None


class _WrongName(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(
            "Fishery Explorer does not answer to this name. Use the address that it printed, or "
            "start it with --public-url and the address that you want."
        )


class _ToLogin(RequestHandler):
    def prepare(self) -> None:
        if self.request.method == "GET" and "Upgrade" not in self.request.headers:
            self.redirect(f"/login?{urlencode({'next': self.request.uri})}")
        else:
            self.send_error(403)


def guard(application: BokehTornado, place: Place, routes: list[Any]) -> None:
    """Put the rules, and then these routes, in front of a Bokeh application's own."""
    locked = isinstance(application.auth_provider, _ClassPassword)
    teacher: Teacher = application.settings["teacher"]

    def needs_login(request: HTTPServerRequest) -> bool:
        if not locked or request.path in _OPEN_TO_ALL or teacher.sent(request):
            return False
        cookie, secret = request.cookies.get("user"), application.settings["cookie_secret"]
        days = pn.config.oauth_expiry
        return not (cookie and decode_signed_value(secret, "user", cookie.value, days))

    stock: Any = next(route[1] for route in per_app_patterns if route[0] == "/ws")

    class Socket(stock):
        def check_origin(self, origin: str) -> bool:
            # A fixed list would shut the room out when the laptop joins another network.
            return place.trusts(origin, self.request.host)

        def open(self) -> None:
            self.set_nodelay(True)  # a reply is many small frames, which TCP would hold for 40 ms
            # A page from before a restart tries its old token. Bokeh has refused it and hung up,
            # and a room's tracebacks would push the teacher's new link off the screen.
            with suppress(ProtocolError):
                super().open()

        def on_close(self) -> None:
            with suppress(AssertionError):  # the connection has been taken off its session already
                if self.connection is not None:
                    self.connection.session.request_expiration()
                super().on_close()

    rules: list[Any] = [
        Rule(_When(lambda request: not place.answers_to(request.host_name)), _WrongName),
        Rule(_When(needs_login), _ToLogin),
    ]
    for path, context in application.applications.items():
        socket = {"application_context": context, "bokeh_websocket_path": f"{path}/ws"}
        rules.append((f"{path}/ws", Socket, socket))
        # These are for embedding a page in another site.
        rules.append((rf"{path}/(?:autoload.js|metadata)", ErrorHandler, {"status_code": 404}))
    application.add_handlers(".*", [*rules, *routes])

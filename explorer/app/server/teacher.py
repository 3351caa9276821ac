"""Telling the teacher from the class: by a secret alone, since a proxy makes everyone look near."""

import hmac
import secrets
from dataclasses import dataclass, field

from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler

from explorer.app.server.addresses import Place

PAGE, SIGN_IN = "/teacher", "/teacher/sign-in"


@dataclass(frozen=True)
class Teacher:
    """Whoever has the `secret` of the server at `place`. Each start has its own, kept nowhere."""

    place: Place
    secret: str = field(default_factory=lambda: secrets.token_hex(16), repr=False)

    @property
    def link(self) -> str:
        """A browser never sends what follows the #, so no log or Referer holds it."""
        return f"{self.place.public or self.place.url.rstrip('/')}{PAGE}#{self.secret}"

    @property
    def cookie(self) -> str:
        """The cookie's name. Servers on one computer share their cookies, whatever the port."""
        return f"teacher-{self.place.port}"

    def knows(self, secret: str) -> bool:
        """Whether `secret` is the right one."""
        return hmac.compare_digest(secret.encode(errors="replace"), self.secret.encode())

    def sent(self, request: HTTPServerRequest) -> bool:
        """Whether `request` comes from a browser that has opened the link."""
        cookie = request.cookies.get(self.cookie)
        return cookie is not None and self.knows(cookie.value)


def teacher_of(handler: RequestHandler) -> Teacher:
    """The teacher of the server that `handler` belongs to."""
    teacher: Teacher = handler.settings["teacher"]
    return teacher


def is_teacher(handler: RequestHandler) -> bool:
    """Whether the request that `handler` is answering is the teacher's."""
    return teacher_of(handler).sent(handler.request)


def class_is_served(handler: RequestHandler) -> bool:
    """Whether others can reach the server that `handler` belongs to."""
    return teacher_of(handler).place.shared


def may_see_answers(handler: RequestHandler) -> bool:
    """The teacher may, and so may someone who is learning alone."""
    return is_teacher(handler) or not class_is_served(handler)


class SignIn(RequestHandler):
    """Takes the secret as the body of a POST, and gives a cookie that no script can read."""

    def post(self) -> None:
        teacher = teacher_of(self)
        if not teacher.knows(self.request.body.decode(errors="replace")):
            self.set_status(403)
            return
        secure = self.request.protocol == "https"
        self.set_cookie(
            teacher.cookie, teacher.secret, httponly=True, samesite="Lax", secure=secure
        )
        if "cookie_secret" in self.settings:  # the teacher need not type the class password
            self.set_signed_cookie("user", "teacher", httponly=True, samesite="Lax", secure=secure)

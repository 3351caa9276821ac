"""Who can reach what in a class, on a server with a password and two processes."""

import json
import os
import re
import signal
import time
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest
from bokeh.util.token import get_token_payload

from explorer.data import InputError
from explorer.teaching.classroom.joining import LARGEST_REPORT
from explorer.teaching.classroom.roster import MOST_LEARNERS, Roster
from explorer.teaching.progress import FORMAT
from tests.browser.servers import running

ANA, BO, OTHER = "a" * 32, "b" * 32, "c" * 32
TEACHERS = ["/teacher/table.json", "/teacher/projector.json", "/teacher/class.csv"]


def ask(room, method, path, body=None, **headers):
    """Each on a new connection, which either process may take."""
    connection = HTTPConnection("127.0.0.1", room.port, timeout=90)
    connection.request(method, path, body, headers)
    reply = connection.getresponse()
    text = reply.read().decode()
    connection.close()
    cookies = "; ".join(one.split(";")[0] for one in reply.headers.get_all("Set-Cookie", []))
    return SimpleNamespace(status=reply.status, text=text, cookies=cookies)


def tell(room, method, key, body="", tag=""):
    headers = {"Cookie": room.learner, "Class-Key": key, "Class-Tag": tag}
    return json.loads(ask(room, method, "/class/report", body, **headers).text)


def record(name):
    return json.dumps({"format": FORMAT, "version": 2, "name": name, "lessons": {}})


def seen(room):
    """The names on the teacher's page, which must not depend on the process that draws it."""
    looks = {ask(room, "GET", TEACHERS[0], Cookie=room.teacher).text for _ in range(8)}
    assert len(looks) == 1
    return re.findall(r'"row"><bdi>(.*?)</bdi>', json.loads(looks.pop())["body"])


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    folder, temporary = tmp_path_factory.mktemp("class"), tmp_path_factory.mktemp("temporary")
    options = ["--processes", "2" if hasattr(os, "fork") else "1", "--password", "cod"]
    arguments = ["-m", "explorer", "serve", "--no-browser", *options]
    with running(arguments, folder, TMPDIR=str(temporary)) as found:
        found.temporary, found.secret = temporary, found.teachers_link.partition("#")[2]
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        found.learner = ask(found, "POST", "/login", "password=cod", **form).cookies
        found.teacher = ask(found, "POST", "/teacher/sign-in", found.secret).cookies
        yield found


def test_only_the_secret_makes_a_teacher(room):
    for guess in ("", "cod", room.secret[:-1], "þ".encode()):
        reply = ask(room, "POST", "/teacher/sign-in", guess, Cookie=room.learner)
        assert (reply.status, reply.cookies) == (403, "")
    for cookie in (room.learner, f"{room.learner}; teacher-{room.port}=cod"):
        for path in TEACHERS:
            assert ask(room, "GET", path, Cookie=cookie).status == 403
            assert ask(room, "POST", path, "", Cookie=cookie).status == 403
    for path in (*TEACHERS, "/lessons", "/lesson?name=none"):
        assert ask(room, "GET", path, Cookie=room.teacher).status == 200
    assert room.secret not in ask(room, "GET", "/teacher").text
    page = ask(room, "GET", "/lesson?name=none", Cookie=room.teacher).text
    assert room.secret not in str(get_token_payload(re.search(r'"token":\s*"([^"]+)"', page)[1]))
    assert room.log.read_text("utf-8").count(room.secret) == 1


def test_a_learner_alone_is_not_invited_to_join(room):
    assert '"invited": false' in ask(room, "GET", "/class/join.js", Cookie=room.learner).text


def test_a_key_reaches_its_own_record_only_and_reads_none(room):
    tag = tell(room, "PUT", ANA, record("Ana"))["tag"]
    tell(room, "PUT", BO, record("Ana"))
    assert seen(room) == ["Ana", "Ana 2"]
    assert [tell(room, "POST", key, tag=tag)["held"] for key in (ANA, OTHER)] == [True, False]
    headers = {"Cookie": room.learner, "Class-Key": ANA}
    assert ask(room, "GET", "/class/report", **headers).status == 405
    assert ask(room, "PUT", "/class/report", record("Cy"), Cookie=room.learner).status == 400
    assert ask(room, "PUT", "/class/report", record("Cy"), **{"Class-Key": OTHER}).status == 403
    assert "Ana" not in ask(room, "GET", TEACHERS[1], Cookie=room.teacher).text

    tell(room, "DELETE", OTHER)
    tell(room, "DELETE", BO)
    assert tell(room, "PUT", BO, record("Late")) == {"tag": None}
    for bad in ("{", "[" * 100_000, record(" \n"), record("x" * LARGEST_REPORT)):
        assert tell(room, "PUT", ANA, bad)["refusal"]
    assert seen(room) == ["Ana"]
    room.assert_no_fault()


def test_a_full_class_takes_no_more_until_someone_has_gone(monkeypatch):
    roster = Roster()
    for number in range(MOST_LEARNERS):
        roster.put(str(number), b"")
    with pytest.raises(InputError, match="class is full"):
        roster.put("late", b"")
    assert roster.put("0", b"more")
    roster.remove("1")
    assert roster.put("late", b"")
    later = time.time() + 7200
    monkeypatch.setattr(time, "time", lambda: later)
    roster.put("next day", b"new")
    assert roster.reports() == [(b"new", 0)]


@pytest.mark.skipif(os.name == "nt", reason="Windows has one process, and so no file")
def test_the_shared_records_are_private_and_go_with_the_server(room):
    """It comes last, since it ends the server that the others share."""
    [folder] = room.temporary.glob("fishery-explorer-*")
    assert folder.stat().st_mode & 0o077 == 0
    room.process.send_signal(signal.SIGTERM)
    assert room.process.wait(30) == 0
    assert not folder.exists()

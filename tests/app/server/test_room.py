"""Serving a room, as its browsers see it. Everything here stays on loopback."""

import json
import os
import re
import signal
import socket
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import quote, urlencode

import panel as pn
import psutil
import pytest
import segno
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from bokeh.util.token import generate_jwt_token
from panel.io.state import set_curdoc

import explorer as fx
from explorer.app.page.component import Component
from explorer.app.server import auth, pages, serve
from explorer.app.server.addresses import Place, origin_of
from explorer.app.server.teacher import Teacher
from explorer.cli import main
from explorer.teaching import site
from tests.browser.servers import running, until

PASSWORD, PUBLIC, SECRET = "þorskur 7", "https://fish.example.org", "not for learners"
PROCESSES = 2 if hasattr(os, "fork") else 1


def ask(room, path, body=None, **headers):
    connection = HTTPConnection("127.0.0.1", room.port, timeout=90)
    if body is not None:
        headers["Content-Type"], body = "application/x-www-form-urlencoded", urlencode(body)
    connection.request("GET" if body is None else "POST", path, body, headers)
    reply = connection.getresponse()
    text = "" if reply.status == 101 else reply.read().decode(errors="replace")
    connection.close()
    return SimpleNamespace(status=reply.status, headers=reply.headers, text=text)


def connect(room, token, **headers):
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
        "Sec-WebSocket-Protocol": f"bokeh, {token}",
    }
    return ask(room, "/lesson/ws", **upgrade, **headers).status


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teacher")
    (folder / "own/.hidden").mkdir(parents=True)
    (folder / "own/cod.csv").write_text("year,catch\n")
    cells = [{"cell_type": "markdown", "source": "`cod.csv`, `answers.py` and `.marks.csv`"}]
    (folder / "own/bay.ipynb").write_text(json.dumps({"cells": cells}))
    private = "own/marks.csv", "own/.marks.csv", "own/.hidden/marks.csv", "own/answers.py"
    for name in ("marks.csv", *private):
        (folder / name).write_text(SECRET)
    options = ["--lessons", "own", "--processes", str(PROCESSES), "--public-url", PUBLIC]
    arguments = ["-m", "explorer", "serve", "--no-browser", *options]
    with running(arguments, folder, FISHERY_EXPLORER_PASSWORD=PASSWORD) as found:
        found.folder = folder
        reply = ask(found, "/login", {"password": PASSWORD})
        jar = SimpleCookie("; ".join(c.split(";")[0] for c in reply.headers.get_all("Set-Cookie")))
        found.cookie = f"user={jar['user'].coded_value}"
        yield found


@pytest.fixture(scope="module")
def token(room):
    page = ask(room, "/lesson?name=none", Cookie=room.cookie).text
    return re.search(r'"token":\s*"([^"]+)"', page)[1]


def test_every_route_asks_for_the_password(room, token):
    known = ["/", "/lessons", "/notes?name=01-growth", "/files/cod.csv", "/static/js/bokeh.min.js"]
    known += ["/manual/", "/manual/how-to/workbench", "/manual/images/workbench.png"]
    for path in [*known, "/explore", "/lesson", "/explore/autoload.js", "/components/a/b/c/d"]:
        for cookie in ("", "user=learner"):
            reply = ask(room, path, Cookie=cookie)
            assert (reply.status, reply.headers["Location"][:6]) == (302, "/login"), path
    statuses = [ask(room, path, Cookie=room.cookie).status for path in known]
    assert statuses == [403 if "notes" in path else 200 for path in known]
    assert connect(room, token, Origin=f"http://127.0.0.1:{room.port}") == 403


def test_the_login_page_needs_no_network_and_leads_on_to_the_page_wanted(room):
    assert not re.search(r'(src|href)="(https?:)?//|url\(|@import', ask(room, "/login").text)
    wrong = ask(room, "/login?next=/lessons", {"password": "cod"})
    assert (wrong.status, wrong.headers["Set-Cookie"]) == (401, None)
    assert "not the class password" in wrong.text
    for wanted, led_to in (("/lessons", "./lessons"), ("//other.example", "./other.example")):
        reply = ask(room, f"/login?next={wanted}", {"password": PASSWORD})
        assert reply.headers["Location"] == led_to


def test_a_restart_signs_nobody_out_but_a_new_password_does():
    first, again, other = (
        auth.password_options(word)["cookie_secret"] for word in ("cod", "cod", "ling")
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("192.0.2.7:5006", "http://192.0.2.7:5006", 101),
        ("fish.example.org", PUBLIC, 101),
        ("192.0.2.7:5006", "http://192.0.2.8:5006", 403),
        ("192.0.2.7:5006", "http://192.0.2.7:8000", 403),
        ("localhost:5006", "http://other.example", 403),
        ("localhost:5006", "null", 403),
        ("other.example:5006", "http://other.example:5006", 403),
    ],
)
def test_the_websocket_takes_only_our_own_pages(room, token, host, origin, status):
    assert connect(room, token, Host=host, Origin=origin, Cookie=room.cookie) == status


def test_a_page_from_before_a_restart_is_refused_without_a_word(room):
    room.news()
    old = generate_jwt_token("old", secret_key=b"an earlier start", signed=True)
    connect(room, old, Origin=f"http://127.0.0.1:{room.port}", Cookie=room.cookie)
    ask(room, "/lessons", Cookie=room.cookie)
    assert room.news() == ""


def test_a_link_cannot_choose_a_session_for_two_learners_to_share(room, token):
    assert ask(room, "/lesson?bokeh-session-id=ours", Cookie=room.cookie).status == 403
    assert token not in ask(room, "/lesson?name=none", Cookie=room.cookie).text


def test_a_pages_large_scripts_are_compressed_and_kept_by_the_browser(room):
    page = ask(room, "/lesson?name=none", Cookie=room.cookie).text
    scripts = re.findall(r'src="(static/[^"]*/(?:bokeh|panel)\.min\.js[^"]*)"', page)
    assert len(scripts) == 2
    for script in scripts:
        reply = ask(room, f"/{script}", Cookie=room.cookie, **{"Accept-Encoding": "gzip"})
        assert reply.headers["Content-Encoding"] == "gzip"
        assert "immutable" in reply.headers["Cache-Control"]


def test_no_route_leads_to_the_teachers_other_files(room):
    handouts = ["../marks.csv", "%2e%2e/marks.csv", ".marks.csv", "%2ehidden/marks.csv"]
    handouts += ["marks.csv", "bay.ipynb", "course.toml", "cod.csv/../marks.csv"]
    handouts += ["answers.py", quote(str(room.folder / "marks.csv")), "cod.csv%00.csv"]
    refused = [f"/files/{name}" for name in handouts] + ["/notes?name=../exam"]
    refused += [f"/static/{'../' * 12}{quote(str(room.folder))}/marks.csv", "/explore/metadata"]
    beside_the_manual = (
        "../lessons/notes/01-growth.md",
        "%2e%2e/README",
        "api.py",
        "images/../api.py",
    )
    refused += [f"/manual/{name}" for name in beside_the_manual]
    for path in refused:
        assert ask(room, path, Cookie=room.cookie).status in (403, 404), path
    offered = re.findall(r'href="files/([^"]+)"', ask(room, "/lessons", Cookie=room.cookie).text)
    assert offered == ["cod.csv"]


def test_a_lessons_name_is_never_a_path(tmp_path, monkeypatch):
    (tmp_path / "own").mkdir()
    cells = [{"cell_type": "markdown", "source": SECRET}]
    (tmp_path / "exam.ipynb").write_text(json.dumps({"cells": cells}))
    monkeypatch.setattr(site, "argument", {"name": "../exam", "step": ""}.get)
    with set_curdoc(Document()):
        page = site.routes(tmp_path / "own")[0]["/lesson"]()
    assert any("There is no lesson called" in one.html for one in page.select(Component))


def test_a_datasets_name_is_never_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "marks.csv").write_text("year,1,2\n2001,1,2\n2002,3,4\n")
    for name in (str(tmp_path / "marks"), "../datasets/blue-shark", "marks.csv"):
        with pytest.raises(fx.InputError, match="no dataset"):
            fx.dataset(name)


def test_a_page_built_for_a_websocket_alone_asks_no_other_host_for_styles():
    pages.fill(document := Document(), lambda: pn.Column("cod"))
    sheets = [one.url for one in document.select({"type": ImportedStyleSheet})]
    assert sheets
    assert [url for url in sheets if "//" in url] == []


def test_a_second_start_names_the_first(room):
    with pytest.raises(fx.InputError, match=f"running already, at http://localhost:{room.port}/"):
        serve._listen(Teacher(Place(port=room.port)), 1, "", {}, [])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--public-url", "https://example.org/fish"], "host name or a port of its own"),
        (["--public-url", "example.org"], "https://fish.example.org"),
        (["--password", " "], "password is empty"),
    ],
)
def test_bad_options_are_refused_before_anything_listens(arguments, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["serve", "--no-browser", *arguments])
    assert words in capsys.readouterr().err


def welcome(place, encoding="utf-8"):
    return serve.welcome(Teacher(place), False, encoding)


def test_the_qr_code_is_the_rooms_address_and_is_left_out_where_it_cannot_be_drawn():
    place = Place(public=PUBLIC)
    drawn = re.findall("[ ▀▄█]{25,}", welcome(place, "cp437"))
    rows = [[sign not in light for sign in line] for line in drawn for light in ("█▀", "█▄")]
    assert [row[2:-2] for row in rows[2:-3]] == [
        list(map(bool, row)) for row in segno.make_qr(f"{PUBLIC}/").matrix
    ]
    assert welcome(place, "cp1252").isascii()


def test_the_board_gets_the_real_network_first(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "10.0.0.2", "wifi": "192.168.1.5"}
    addresses = {c: [SimpleNamespace(family=socket.AF_INET, address=a)] for c, a in cards.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {"eth0": SimpleNamespace(isup=False)})
    assert Place("0.0.0.0").board() == ["http://192.168.1.5:5006/", "http://172.17.0.1:5006/"]
    assert "board:  http://192.168.1.5:5006/" in welcome(Place("0.0.0.0"))
    assert "board" not in welcome(Place())
    addresses.clear()
    assert "on no network" in welcome(Place("0.0.0.0"))
    assert origin_of("HTTPS://Fish.example.org:443/") == PUBLIC


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_stops_every_process_quietly(room):
    """It comes last, since it ends the server that the others share."""
    children = psutil.Process(room.process.pid).children(recursive=True)
    assert len(children) >= PROCESSES
    room.process.send_signal(signal.SIGINT)
    assert room.process.wait(30) == 0
    until(lambda: not any(child.is_running() for child in children), "the processes to end")
    assert room.log.read_text("utf-8").endswith("Stopped.\n")
    room.assert_no_fault()

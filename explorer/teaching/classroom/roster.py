"""The latest report of each learner who has joined. Their browsers send it again if it is lost."""

import hashlib
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from explorer.data import InputError

MOST_LEARNERS = 200
_GONE = 3600  # seconds of silence after which a full class gives a learner's place to another


class Roster:
    """Reports by each browser's secret `key`, in the SQLite `database`. No tag means "left"."""

    def __init__(self, database: str = ":memory:") -> None:
        self._database = database

    @cached_property
    def _connection(self) -> sqlite3.Connection:
        """Made on first use, so that each of the server's processes has its own."""
        connection = sqlite3.connect(self._database, isolation_level=None)
        connection.executescript(
            """PRAGMA synchronous = OFF; PRAGMA secure_delete = ON; PRAGMA journal_mode = MEMORY;
            CREATE TABLE IF NOT EXISTS learners (key TEXT PRIMARY KEY, heard REAL, tag TEXT);
            CREATE TABLE IF NOT EXISTS reports (key TEXT PRIMARY KEY, report BLOB);"""
        )
        return connection

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection as connection:
            yield connection

    def put(self, key: str, report: bytes) -> str | None:
        """Keep `report`, and give its tag. None means that `key` has left, and cannot come back:
        a report from another tab may still have been on its way.
        """
        tag, now = hashlib.sha256(report).hexdigest(), time.time()
        with self._transaction() as sql:
            known = sql.execute("SELECT tag FROM learners WHERE key = ?", [key]).fetchone()
            if known == (None,):
                return None
            if known is None:
                _make_room(sql, now)
            sql.execute(
                "INSERT INTO learners VALUES (?, ?, ?) ON CONFLICT (key) "
                "DO UPDATE SET heard = excluded.heard, tag = excluded.tag",
                [key, now, tag],
            )
            sql.execute("REPLACE INTO reports VALUES (?, ?)", [key, report])
        return tag

    def holds(self, key: str, tag: str) -> bool:
        """Note that `key` is still here, and say whether its report is the one with this `tag`."""
        update = "UPDATE learners SET heard = ? WHERE key = ? AND tag = ?"
        return self._connection.execute(update, [time.time(), key, tag]).rowcount == 1

    def remove(self, key: str) -> None:
        """Forget the report of `key`."""
        with self._transaction() as sql:
            sql.execute("UPDATE learners SET tag = NULL WHERE key = ?", [key])
            sql.execute("DELETE FROM reports WHERE key = ?", [key])

    def reports(self) -> list[tuple[bytes, float]]:
        """Each report with the seconds since its browser was heard from, in the order of the keys,
        which a restart does not change.
        """
        query = "SELECT report, ? - heard FROM learners JOIN reports USING (key) ORDER BY key"
        return self._connection.execute(query, [time.time()]).fetchall()


def _make_room(sql: sqlite3.Connection, now: float) -> None:
    def is_full() -> bool:
        return bool(sql.execute("SELECT count(*) FROM learners").fetchone()[0] >= MOST_LEARNERS)

    if is_full():
        sql.execute("DELETE FROM learners WHERE tag IS NULL OR heard < ?", [now - _GONE])
        sql.execute("DELETE FROM reports WHERE key NOT IN (SELECT key FROM learners)")
    if is_full():
        raise InputError(f"The class is full: {MOST_LEARNERS} have joined.")


@contextmanager
def open_roster(processes: int) -> Iterator[Roster]:
    """In memory. Several `processes` share a file that only this user can read, until they stop."""
    if processes == 1:
        yield Roster()
        return
    folder, parent = tempfile.mkdtemp(prefix="fishery-explorer-"), os.getpid()
    try:
        yield Roster(str(Path(folder, "class.sqlite")))
    finally:
        if os.getppid() != parent:  # else this is one forked process, and the others go on
            shutil.rmtree(folder, ignore_errors=True)

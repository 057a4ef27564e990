"""A kill leaves the kernel's cache whole, and a power cut does not: the system calls show the rest."""

import re
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from drivers import daemon
from drivers.processes import PATIENCE, wait_until
from trials.fresh import fresh_daemon
from trials.writes import CONFIG, Ledger, every_write

# SQLite's write lock is byte 120 of the WAL's index.
BEGIN = r"fcntl\(\d+<.*-shm>, F_SETLK, \{l_type=F_WRLCK, l_whence=SEEK_SET, l_start=120, l_len=1\}"
WRITE = r"p?write\w*\(\d+<.*store\.db-wal>"
SYNC = r"f(data)?sync\(\d+<.*store\.db-wal>.* = 0$"
# A D-Bus method return, or WIRE_ACCEPTED.
REPLY = r'sendmsg\(.*?iov_base="[lB]\\2|(sendto|write)\(\d+<socket.*?>, "AT\\1\\200'


@dataclass
class Call:
    text: str
    time: float
    began: int  # These two are line numbers, which give the order across threads.
    ended: int

    def matches(self, pattern):
        return re.match(pattern, self.text)


@contextmanager
def traced(output):
    pid = daemon.pid()
    command = ["strace", "-qq", "-f", "-y", "-ttt", "-s", "8", "-o", output, "-p", str(pid),
               "-e", "trace=fcntl,/write,/sync,sendmsg,sendto"]
    with subprocess.Popen(command) as strace:
        try:
            wait_until(lambda: all(f"TracerPid:\t{strace.pid}\n" in status.read_text()
                                   for status in Path(f"/proc/{pid}/task").glob("*/status")), "strace")
            yield
        finally:
            strace.terminate()
            strace.wait(PATIENCE)


def read_calls(output):
    calls, unfinished = [], {}
    for number, line in enumerate(output.read_text().splitlines()):
        thread, moment, text = line.split(maxsplit=2)
        if not text.startswith("<... "):
            unfinished[thread] = Call(text, float(moment), number, number)
            calls.append(unfinished[thread])
        elif call := unfinished.get(thread):
            call.text, call.ended = call.text + text, number
    return calls


def transactions_before(reply, calls):
    """The WAL's writes and syncs, for each transaction that began among these calls and wrote."""
    transactions = []
    for call in calls[:calls.index(reply)]:
        if call.matches(BEGIN):
            transactions.append([])
        elif transactions and (call.matches(WRITE) or call.matches(SYNC)):
            transactions[-1].append(call)
    return [each for each in transactions if each]


def judge(name, calls):
    """Takes the calls since a request was sent. Returns its story, or None if another write came between."""
    reply = next(call for call in calls if call.matches(REPLY))
    transactions = transactions_before(reply, calls)
    assert transactions, f"{name}: the reply came before any write"
    # The trail is flushed and the store swept at moments of their own.
    if len(transactions) > 1:
        return None

    *_, last = writes = [call for call in transactions[0] if call.matches(WRITE)]
    syncs = [call for call in transactions[0]
             if call.matches(SYNC) and last.ended < call.began and call.ended < reply.began]
    assert syncs, f"{name}: no sync lies between the last write and the reply"
    return f"{len(writes):2} writes to the WAL, {syncs[0].text.partition('(')[0]} = 0, " \
           f"{reply.text.partition('(')[0]}"


def test_the_wal_is_synced_after_its_last_write_and_before_the_reply(sized, chance, tmp_path):
    sent = []
    with fresh_daemon(CONFIG) as bus, every_write(Ledger(bus), chance) as writes, traced(tmp_path / "trace"):
        for write in writes * sized(8, 40):
            write.prepare()
            sent.append((write.name, time.time()))
            write.acknowledged(write.send()())

    calls = read_calls(tmp_path / "trace")
    for write in writes:
        stories = [judge(name, [call for call in calls if call.time >= moment])
                   for name, moment in sent if name == write.name]
        clear = [story for story in stories if story]
        assert clear, f"{write.name} never had the store to itself"
        print(f"{write.name:18}{len(clear):3} in order, such as: {clear[-1]}; "
              f"{len(stories) - len(clear)} beside another write, and not judged")

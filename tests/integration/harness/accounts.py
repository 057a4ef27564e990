"""Unix accounts that exist only for processes under nss_wrapper."""

import os
import uuid

from .programs import environment

ALICE, BOB, SYSTEM = 61001, 61002, 42


class Accounts:
    def __init__(self, folder, programs):
        self.passwd, self.group, self.marks = folder / "passwd", folder / "group", folder / "deleted"
        self.preload = " ".join([*programs.sanitizer_runtime, "libnss_wrapper.so"])
        self.uids = {"root": 0, "alice": ALICE, "bob": BOB, "backup": SYSTEM}
        self.own_name = "root" if os.getuid() == 0 else "tester"
        self.version = 0
        self.marks.mkdir()
        self.group.write_text(f"users:x:{os.getgid()}:\n")
        self.add(self.own_name, os.getuid())

    def add(self, name, uid):
        self.uids[name] = uid
        self._write()

    def remove(self, name, leave_mark=True):
        del self.uids[name]
        self._write()
        if leave_mark:
            (self.marks / name).write_text(f"{uuid.uuid4()}\n")

    def environment(self, sanitized=True, **variables):
        return environment(LD_PRELOAD=self.preload if sanitized else "libnss_wrapper.so",
                           NSS_WRAPPER_PASSWD=str(self.passwd), NSS_WRAPPER_GROUP=str(self.group),
                           NSS_WRAPPER_DISABLE_DEEPBIND="1", **variables)

    def _write(self):
        self.passwd.write_text("".join(f"{name}:x:{uid}:{os.getgid()}::/:/bin/sh\n"
                                       for name, uid in self.uids.items()))
        # nss_wrapper reads the file again only if its time differs by a whole second.
        self.version += 1
        os.utime(self.passwd, (self.version, self.version))

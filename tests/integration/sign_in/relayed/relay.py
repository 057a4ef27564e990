"""The real authtok-relay, on a socket that is handed to it as systemd would."""

import socket
import subprocess

from harness.programs import assert_no_sanitizer_report, environment


class Relay:
    def __init__(self, programs, daemon, credentials):
        self.socket = daemon.relay_socket
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
            listener.bind(str(self.socket))
            listener.listen()
            self.process = subprocess.Popen(
                ["sh", "-c", 'LISTEN_PID=$$ LISTEN_FDS=1 exec "$@" 3<&0', "sh", programs.relay, "--config",
                 daemon.config], stdin=listener, stderr=subprocess.PIPE, text=True,
                env=environment(CREDENTIALS_DIRECTORY=str(credentials)))

    def stop(self):
        assert self.process.poll() is None, self.process.stderr.read()
        self.process.terminate()
        assert_no_sanitizer_report(self.process.communicate()[1])

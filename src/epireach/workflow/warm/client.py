"""`python -I -S client.py SCRIPT …` acts as `python SCRIPT …`, through the warm process if there is one.

Each job pays for this file's imports, so they are only these.
"""

import marshal
import os
import signal
import socket
import struct
import sys

ADDRESS_VARIABLE = "EPIREACH_WARM_ADDRESS"
TAKEN = b"+"


def is_same_user(connection: socket.socket) -> bool:
    credentials = connection.getsockopt(socket.SOL_SOCKET, getattr(socket, "SO_PEERCRED"), struct.calcsize("iII"))  # noqa: B009
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def _is_taken(connection: socket.socket, address: str) -> bool:
    """If not, the job has not begun, and its input is unread."""
    try:
        connection.connect("\0" + address)
        if not is_same_user(connection):
            return False
        socket.send_fds(connection, [TAKEN], [0, 1, 2])
        connection.sendall(marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ))))  # noqa: PTH109
        return connection.recv(1) == TAKEN
    except OSError:
        return False


def main() -> None:
    if address := os.environ.get(ADDRESS_VARIABLE):
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # with no traceback
        with socket.socket(socket.AF_UNIX) as connection:
            if _is_taken(connection, address):
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job hears Ctrl-C itself, and tidies up
                status = int(connection.recv(8) or 1)
                os._exit(status if status >= 0 else 128 - status)  # as a shell reports a signal
    os.execv(sys.executable, [sys.executable, *sys.argv[1:]])


if __name__ == "__main__":
    main()

"""Password hashes as other systems make them. Python 3.13 has no module for this."""

import ctypes

_library = ctypes.CDLL("libcrypt.so.1")
_library.crypt.restype = ctypes.c_char_p


def crypt(password, setting):
    hashed = _library.crypt(password.encode(), setting.encode()).decode()
    assert not hashed.startswith("*"), f"libcrypt does not take {setting}"
    return hashed

"""Takes tokens apart and puts them together, with none of the checks that a JWT library would make."""

import base64
import json

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey


def encode(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def decode(text):
    return base64.urlsafe_b64decode(text + "==")


def header_of(token):
    return json.loads(decode(token.split(".")[0]))


def claims_of(token):
    return json.loads(decode(token.split(".")[1]))


def compact(value):
    return json.dumps(value, separators=(",", ":"))


def assemble(header, claims, sign):
    """The header and the claims are each a dict, or JSON text."""
    signed = ".".join(encode((part if isinstance(part, str) else compact(part)).encode())
                      for part in (header, claims))
    return f"{signed}.{encode(sign(signed.encode()))}"


def signer_of(daemon):
    """Signs with the daemon's own Ed25519 key."""
    key, = json.loads(daemon.keys.read_text())["keys"]
    return Ed25519PrivateKey.from_private_bytes(decode(key["secret"])).sign

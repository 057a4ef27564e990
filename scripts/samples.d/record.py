#!/usr/bin/python3
"""Runs inside the container: plays the scenes, and writes the changed files to standard output as a tar."""

import io
import os
import re
import sys
import tarfile
from pathlib import Path

import picture
from terminal import Terminal, rows

SOURCE = Path(__file__).resolve().parents[2]
MARKED_BLOCK = re.compile(r"(?ms)^(<!-- sample: (\S+) -->\n```\w*\n).*?^```$")
ROOT_PROMPT, LAPTOP_PROMPT = "# ", "laptop$ "


def prepare() -> None:
    """Makes the accounts, and names this machine "server" for ssh."""
    root = Terminal(ROOT_PROMPT)
    root.run("echo '127.0.0.1 server' >>/etc/hosts")
    root.run("ssh-keyscan server >/etc/ssh/ssh_known_hosts")
    for name in ("alice", "bob"):
        root.run(f"useradd --create-home --shell /bin/bash {name}")
        root.run(f"touch ~{name}/.hushlogin")
        Path(f"/home/{name}/.bash_profile").write_text(f"PS1='{name}@server$ '\n")


def token_in(shown: str) -> str:
    found = re.search(r"atk(-\w{4}){7}", shown)
    if not found:
        raise SystemExit(f"no token was issued:\n{shown}")
    return found[0]


def ssh(name: str, token: str, accepted: bool = True) -> Terminal:
    laptop, password_prompt = Terminal(LAPTOP_PROMPT), f"{name}@server's password: "
    laptop.type(f"ssh {name}@server", until=password_prompt)
    laptop.type(token, until=f"{name}@server$ " if accepted else password_prompt)
    return laptop


def play_everyday() -> dict[str, str]:
    """Returns the samples by name."""
    root = Terminal(ROOT_PROMPT)
    samples = {"issue": root.run("authtok issue alice --for ssh --ttl 2h")}
    laptop = ssh("alice", token_in(samples["issue"]))

    for_console = token_in(root.run("authtok issue bob --for console --uses 1 --label repair"))
    ssh("bob", for_console, accepted=False)
    samples["sessions"] = root.run("authtok sessions --all-users")
    samples["status"] = root.run("authtok status")
    samples["doctor"] = root.run("authtok doctor")

    start = len(root.text) - len(ROOT_PROMPT)
    root.type("authtok doctor --user bob --service sshd", until="Token: ")
    root.type(for_console, until=ROOT_PROMPT)
    samples["doctor-token"] = root.text[start:-len(ROOT_PROMPT)]

    samples["revoke"] = root.run("authtok revoke --user alice")
    laptop.wait_for(LAPTOP_PROMPT)
    samples["audit"] = root.run("authtok audit")
    return samples


def play_guest() -> tuple[dict[str, str], str]:
    """Returns the samples by name, and the picture."""
    root, prompt = Terminal(ROOT_PROMPT), "contractor@server$ "
    root.run("ssh-keygen -q -t ed25519 -N '' -C laptop -f ~/.ssh/id_ed25519")
    root.run("mkdir /etc/skel/.ssh && touch /etc/skel/.hushlogin")
    root.run("cp ~/.ssh/id_ed25519.pub /etc/skel/my-key.pub")
    Path("/etc/skel/.bash_profile").write_text(f"PS1='{prompt}'\n")

    issue = root.run("authtok issue contractor --guest --for ssh --ttl 2h")
    laptop = ssh("contractor", token_in(issue))
    laptop.type("cat my-key.pub >>.ssh/authorized_keys", until=prompt)
    root.run("ssh -o BatchMode=yes contractor@server true")
    revoke = root.run("authtok revoke --user contractor")
    laptop.wait_for(LAPTOP_PROMPT)
    laptop.run("ssh -o PasswordAuthentication=no contractor@server", status=255)

    samples = {"guest-issue": issue, "guest-revoke": revoke, "guest-list": root.run("authtok user list"),
               "guest-archives": root.run("authtok archive list")}
    return samples, picture.draw(
        "An administrator lets a guest in, and revokes the token. The guest's shell is closed, and the "
        "SSH key that they added no longer works.",
        picture.Window("The administrator lets a guest in, and later revokes the token", issue + revoke,
                       command="# ", highlight="^# authtok revoke"),
        picture.Window("The guest logs in with the token, and adds an SSH key. Revoking ends both",
                       laptop.text, command=r"\S+\$( |$)", highlight="Connection to|Permission denied"))


def rewritten_pages(samples: dict[str, str]) -> dict[str, str]:
    unused = set(samples)

    def fill(block: re.Match[str]) -> str:
        if block[2] not in samples:
            raise SystemExit(f'a page asks for the sample "{block[2]}", which is not recorded')
        unused.discard(block[2])
        return block[1] + "\n".join([*rows(samples[block[2]]), "```"])

    pages = {}
    for page in sorted(SOURCE.glob("docs/*.md")):
        text, count = MARKED_BLOCK.subn(fill, page.read_text())
        if count:
            pages[str(page.relative_to(SOURCE))] = text
    if unused:
        raise SystemExit(f"no page has a block for: {', '.join(sorted(unused))}")
    return pages


def main() -> None:
    if os.environ.get("AUTHTOK_CONTAINER") != "1":
        raise SystemExit("this adds accounts, so it runs only in a container: use scripts/samples")

    prepare()
    everyday = play_everyday()
    guest, svg = play_guest()
    samples = everyday | guest
    with tarfile.open(fileobj=sys.stdout.buffer, mode="w|") as archive:
        for name, text in {**rewritten_pages(samples), "docs/revoke.svg": svg}.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))


if __name__ == "__main__":
    main()

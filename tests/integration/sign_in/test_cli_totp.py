"""The commands by which a person sets a second factor up, signs in with it, and removes it."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from . import qr_reader
from .app import NEW_PASSWORD, PASSWORD, WRONG
from .owner import Owner, code_of, wrong_code
from .qr_reader import DARK, LIGHT

FIRST_CODE, CODE = "Code from your app: ", "or a recovery code: "
RECOVERY_CODE = r"(?:\w{4}-){6}\w{4}"


@pytest.fixture
def alice(service, cli, folder):
    owner = Owner(cli, folder)
    owner.login()
    return owner


def shown_seed(terminal):
    terminal.answer("password: ", PASSWORD)
    terminal.expect_exact(FIRST_CODE)
    return terminal.before


def secret_on(screen):
    return re.search(r"[Ss]ecret: (\w+)", screen)[1]


@pytest.mark.parametrize("background, variables", [(DARK, {}), (LIGHT, {}), (DARK, {"NO_COLOR": "1"})])
def test_the_qr_code_scans_and_holds_the_secret_that_works(service, alice, background, variables):
    with alice.at_terminal("totp enable --issuer 'Café & Co'", **variables) as terminal:
        screen = shown_seed(terminal)
        picture = qr_reader.paint(screen, background)
        uri = urlsplit(qr_reader.scan(picture))
        parameters = dict(parse_qsl(uri.query))
        terminal.sendline(code_of(parameters["secret"]))
        rest = terminal.rest()

    assert (uri.scheme, uri.netloc, parameters["issuer"]) == ("otpauth", "totp", "Café & Co")
    assert parameters["secret"] == secret_on(screen) and qr_reader.quiet_zone(picture) == 4
    assert ("\x1b" in screen, "dark background" in screen) == (not variables, bool(variables))
    assert PASSWORD not in screen and "safe place" in rest and service.user()["has_totp"]

    recovery_codes = re.findall(RECOVERY_CODE, rest)
    assert len(set(recovery_codes)) == 10
    alice.login(codes=[recovery_codes[-1]])


def test_the_qr_code_is_drawn_only_where_it_fits(alice):
    def screen(**options):
        with alice.at_terminal("totp enable", **options) as terminal:
            return shown_seed(terminal)

    needed = int(re.search(r"needs\s+(\d+)\s+columns", screen(columns=30))[1])
    for text in screen(columns=needed - 1), screen(TERM="dumb"):
        assert "█" not in text and re.search(rf"URI: otpauth://\S*secret={secret_on(text)}", text)

    fitting = screen(columns=needed)
    assert secret_on(fitting) in qr_reader.scan(qr_reader.paint(fitting, DARK))
    assert ("taller" in fitting, "taller" in screen(rows=15)) == (False, True)


@pytest.mark.parametrize("flag", ["", "--json"])
def test_redirected_output_gets_the_recovery_codes_and_the_terminal_the_secret(alice, folder, flag):
    with alice.at_terminal(f"totp enable {flag} >{folder}/kept") as terminal:
        screen = shown_seed(terminal)
        terminal.sendline(code_of(secret_on(screen)))
        assert "█" in screen and not re.search(RECOVERY_CODE, terminal.rest())

    kept = (folder / "kept").read_text()
    codes = json.loads(kept)["recovery_codes"] if flag else kept.splitlines()
    assert [bool(re.fullmatch(RECOVERY_CODE, code)) for code in codes] == [True] * 10


def test_after_three_wrong_codes_confirm_finishes_the_job(service, alice):
    with alice.at_terminal("totp enable") as terminal:
        secret = secret_on(shown_seed(terminal))
        wrong = wrong_code(secret)
        terminal.sendline(wrong)
        terminal.answer(FIRST_CODE, wrong)
        terminal.answer(FIRST_CODE, wrong)
        assert "authtok totp confirm" in terminal.rest(status=1)
    assert not service.user()["has_totp"]

    with alice.at_terminal("totp confirm") as terminal:
        code = code_of(secret)
        terminal.answer(FIRST_CODE, f"{code[:3]} {code[3:]}")
        terminal.rest()
    assert service.user()["has_totp"]


def test_a_script_enables_it_in_two_runs(service, alice):
    assert alice("totp", "enable", lines=[WRONG], status=1).stdout == ""
    plain = alice("totp", "enable", "--password-stdin", lines=[PASSWORD])
    assert re.fullmatch(r"Secret: \w+\nURI: otpauth://\S+\n", plain.stdout)
    assert "authtok totp confirm" in plain.stderr and secret_on(plain.stdout) not in plain.stderr

    seed = alice.json("totp", "enable", lines=[PASSWORD])
    assert seed["secret"] in seed["uri"] and seed["has_totp"] is False
    alice("totp", "confirm", lines=[wrong_code(seed["secret"])], status=1)
    assert not service.user()["has_totp"]

    result = alice.json("totp", "confirm", lines=[code_of(seed["secret"])])
    assert (result["has_totp"], len(result["recovery_codes"]), service.user()["has_totp"]) == (True, 10, True)


def test_each_command_names_the_one_that_must_come_first(alice):
    assert "authtok totp enable" in alice("totp", "disable", status=1).stderr
    assert "authtok totp enable" in alice("totp", "confirm", lines=["123456"], status=2).stderr
    alice.enable_totp()
    assert "authtok totp disable" in alice("totp", "enable", status=1).stderr
    alice("logout")
    for command in "enable", "confirm", "disable":
        assert "authtok login" in alice("totp", command, status=1).stderr
    alice.login(codes=[alice.next_code()])
    alice("totp", "disable", lines=[alice.recovery_codes[0]])


def test_disabling_requires_a_code_on_standard_input(service, alice):
    alice.enable_totp()
    code = alice.next_code()
    assert "standard input" in alice("totp", "disable", status=1).stderr
    assert code not in alice("totp", "disable", code, status=2).stderr
    alice("totp", "disable", lines=[wrong_code(alice.secret)], status=1)
    assert service.user()["has_totp"]

    assert alice.json("totp", "disable", lines=[code])["has_totp"] is False
    alice.login()


def test_an_administrator_removes_it_without_a_code(alice):
    alice.enable_totp()
    alice.login(status=1)
    assert alice("user", "set", "alice", "--no-totp").stdout.startswith("Changed alice.\n")
    alice.login()


def test_a_script_gives_the_code_on_the_second_line(alice):
    alice.enable_totp()
    before, code = alice.saved(), alice.next_code()
    assert "next line of standard input" in alice.login(status=1).stderr
    assert "code" in alice.login(codes=[wrong_code(alice.secret), code], status=1).stderr
    assert alice.saved() == before

    assert alice.login("--password-stdin", codes=[code]).stdout == "Signed in as alice.\n"
    assert alice.saved()["session_id"] != before["session_id"]


def test_login_asks_again_for_a_mistyped_code_shows_none_and_holds_no_lock(alice):
    alice.enable_totp()
    with alice.at_terminal("login alice") as terminal:
        terminal.answer("password: ", PASSWORD)
        terminal.answer(CODE, wrong_code(alice.secret))
        terminal.expect_exact(CODE)
        alice("refresh")
        terminal.sendline(alice.recovery_codes[0])
        assert terminal.rest().strip() == "Signed in as alice."


def test_login_asks_for_no_code_after_a_wrong_password(alice):
    alice.enable_totp()
    with alice.at_terminal("login alice") as terminal:
        terminal.answer("password: ", WRONG)
        assert terminal.rest(status=1).strip() == "authtok: wrong name or password"
    alice.login(codes=[alice.next_code()])


def test_passwd_sends_a_sign_in_that_gave_no_code_to_login(alice):
    without_code = alice.file.read_text()
    alice.file.unlink()
    alice.login()
    alice.enable_totp()
    alice.file.write_text(without_code)

    assert '"authtok login"' in alice("passwd", lines=[PASSWORD, NEW_PASSWORD], status=1).stderr
    alice.login(codes=[alice.next_code()])
    alice("passwd", lines=[PASSWORD, NEW_PASSWORD])


def test_listings_show_the_second_factor_and_confinement(alice):
    def details(*command, **keywords):
        return dict(line.strip().split(": ", 1) for line in alice(*command, **keywords).stdout.splitlines())

    assert details("whoami")["Second factor"] == "no"
    assert not {"Recovery codes", "Code given", "Confined"} & set(details("whoami"))
    assert not {"TOTP", "CONFINED"} & set(alice("sessions", "--user", "alice").stdout.split())

    alice.enable_totp()
    assert details("whoami")["Code given"] == "yes"
    alice.login("--confined", "--audience", "notes", codes=[alice.recovery_codes[0]])
    for shown in details("whoami"), details("user", "show", "alice"):
        assert (shown["Second factor"], shown["Recovery codes"]) == ("yes", "9 left")
    assert details("whoami")["Confined"] == "yes"
    assert alice.json("whoami").items() >= {"confined": True, "second_factor": True}.items()

    titles, row = alice("sessions", "--user", "alice").stdout.splitlines()
    assert [row[titles.index(title):].split()[0] for title in ("TOTP", "CONFINED")] == ["yes", "yes"]
    assert details("verify", lines=[alice("token").stdout.strip()])["Second factor"] == "yes"

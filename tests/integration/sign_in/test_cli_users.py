"""The commands by which an administrator gives users passwords and roles."""

from harness.accounts import BOB

from .app import NEW_PASSWORD, PASSWORD, outcome


def test_user_add_takes_a_password_from_standard_input(service, app, cli):
    arguments = ("user", "add", "bob", "--email", "bob@example.org", "--role", "editor", "--password-stdin")
    assert "shorter than 8" in cli(*arguments, stdin="x7#kq\n", status=1).stderr
    cli(*arguments, stdin=f"{PASSWORD}\n")
    user = app.me(app.login("bob@example.org")["access_token"])
    assert (user["uid"], user["roles"]) == (BOB, ["editor"])


def test_setting_a_password_ends_sign_ins_and_leaves_issued_tokens(service, app, cli):
    signed_in, issued = app.login(), service.issue()
    cli("user", "set", "alice", "--password-stdin", stdin=f"{NEW_PASSWORD}\n")
    assert (app.is_live(signed_in), app.is_live(issued)) == (False, True)
    assert [outcome(app.login, password=each) for each in (PASSWORD, NEW_PASSWORD)] == [
        "InvalidCredentials", "ok"]


def test_removing_the_password_ends_signing_in(app, cli):
    grant = app.login()
    assert not cli.json("user", "set", "alice", "--no-password")["has_password"]
    assert not app.is_live(grant)
    assert {outcome(app.login, password=each) for each in (PASSWORD, "")} == {"InvalidCredentials"}


def test_a_new_email_replaces_the_old_unless_it_is_taken(service, app, cli):
    service.add_user("bob")
    assert "email" in cli("user", "set", "alice", "--email", "BOB@example.org", status=1).stderr
    cli("user", "set", "alice", "--email", "new@example.org")
    assert [outcome(app.login, f"{name}@example.org") for name in ("alice", "new")] == [
        "InvalidCredentials", "ok"]


def test_roles_are_replaced_added_and_removed(service, cli):
    def roles(*arguments):
        return cli.json("user", "set", "alice", *arguments).get("roles", [])

    assert roles("--role", "editor", "--role", "reader") == ["editor", "reader"]
    assert roles("--add-role", "owner", "--remove-role", "editor") == ["reader", "owner"]
    assert roles("--role", "") == []


def test_allow_lets_a_user_ask_for_more_scope(app, cli):
    assert outcome(app.login, scope="sudo") == "NotAuthorized"
    cli("user", "set", "alice", "--allow", "sudo")
    assert app.login(scope="sudo")["scope"] == "sudo"

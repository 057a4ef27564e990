"""Whoever was shut out of the old system is shut out of the new one."""

import json
from datetime import datetime, timedelta, timezone

import pytest

from .app import outcome
from .importer import BCRYPT, Importer

PAST, FUTURE = "2020-01-05 10:00:00+00", "2126-01-05T10:00:00.000Z"
NOW = datetime.now(timezone.utc)
HOUR = timedelta(hours=1)

# Titles, the values that let a user in, and those that do not.
MARKS = [
    ("is_active isActive isactive Enabled account_enabled accountNonLocked can_login",
     ["true", "t", "1", "Y", "active"], ["false", "f", "0", "No", "inactive", "", "\\N", "NULL"]),
    ("is_valid has_access allowed", ["1", "true"], ["0", "false", "no"]),
    ("del_flag is_del blacklist access_denied no_access login_not_allowed", ["0", ""], ["1"]),
    ("activated_at", [PAST], [""]),
    ("blocked is_banned isLocked Suspended disabled inactive not_active is_deleted nsAccountLock locked_out",
     ["false", "0", "", "NULL"], ["TRUE", "1", "yes", "'true", "blocked"]),
    ("deleted_at deactivatedAt locked_on", ["", "\\N", "0", "0000-00-00 00:00:00"],
     [PAST, FUTURE, "1578218400", "1/2/2020"]),
    ("banned_until lockedUntil LockoutEnd suspended_till banExpires",
     ["", PAST, "1578218400000", "-infinity", "05.01.2020",
      (NOW - HOUR).astimezone(timezone(9 * HOUR)).isoformat()],
     [FUTURE, "infinity", "4922935200", "9999-12-31", "Sat Jan 05 2126 10:00:00 GMT+0100 (CET)",
      (NOW + HOUR).astimezone(timezone(-9 * HOUR)).isoformat()]),
    ("expires_at valid_until account_expires", ["", FUTURE, "never"], [PAST, "1970-01-01"]),
    ("status account_status userStatus", ["active", "ENABLED", "ok"], ["Suspended", "banned", "deleted", ""]),
    ("state", ["active", "CA", ""], ["blocked"]),
]


@pytest.fixture
def importer(service, cli):
    return Importer(service, cli)


def test_each_spelling_of_a_mark_is_read_the_right_way_round(importer):
    expected = {}
    for titles, open_values, shut_values in MARKS:
        for title in titles.split():
            values = open_values + shut_values
            importer.run(f"name,{title}\n" + "".join(f"{title}={value}.,{value}\n" for value in values))
            expected |= {f"{title}={value}.": value in shut_values for value in values}
    assert importer.stored("disabled") == expected


def test_marks_are_found_in_nested_json_and_in_a_cell_of_json(importer):
    shut = [{"active": None}, {"app_metadata": {"blocked": True}}, {"status": {"banned": True}},
            {"account": {"status": "suspended"}}, {"deletedAt": {"$date": {"$numberLong": "1578218400000"}}},
            {"bannedUntil": {"$date": FUTURE}}, {"ban": {"until": 4922935200000, "reason": "spam"}},
            {"active": True, "blocked": 1}]
    let_in = [{}, {"active": True}, {"mfa": {"enabled": False}}, {"address": {"state": "Bavaria"}},
              {"ban": None}, {"ban": {"until": PAST, "reason": "spam"}}, {"sessions": [{"expires": PAST}]}]
    notices = importer.run("".join(json.dumps({"name": json.dumps(marks), **marks}) + "\n"
                                   for marks in shut + let_in)).stderr
    assert '"active" is empty' in notices and "only 3 of 15 users" in notices
    importer.run('name,raw_app_meta_data\nin,"{""blocked"": false}"\nout,"{""blocked"": true}"\n')
    assert importer.stored("disabled") == {"in": False, "out": True,
                                           **{json.dumps(marks): marks in shut for marks in shut + let_in}}


def test_a_column_about_something_else_disables_nobody(importer):
    cells = {"mfa_enabled": "false", "twoFactorEnabled": "false", "LockoutEnabled": "true", "is_staff": "f",
             "last_active_at": "", "marital_status": "single", "lock_version": "3", "unlock_token": "abc",
             "password_expires_at": PAST, "reset_token_expiry": PAST, "email_change_confirm_status": "0",
             "banned": "no", "ban_reason": "spam, once", "on_hold_status": ""}
    text = "\t".join(["name", *cells]) + "\n" + "\t".join(["bob", *cells.values()])
    assert importer.take("disabled", text) == {"bob": False}


def test_a_mark_that_is_not_understood_stops_the_import_until_it_is_explained_or_left_out(importer):
    for title, value in [("is_active_member", "no"), ("blocked_by_admin", "yes"), ("isbannedforever", "t"),
                         ("userAccountControl", "514"), ("status", "0"), ("status", "pending"),
                         ("is_active", "2"), ("blocked", "active"), ("banned_until", "soon"),
                         ("banned_until", "true"), ("state", "limbo"), ("is_suspended_for_billing", "yes")]:
        text = f"name,{title}\nbob,{value}\n"
        message = importer.refusal(text)
        assert f'-:2: the column "{title}"' in message and "--ignore-column" in message
        assert importer.take("disabled", text, "--ignore-column", title) == {"bob": False}

    assert '"suspension.why"' in importer.refusal('{"name": "bob", "suspension": {"why": "spam"}}')
    assert '"blocked_by_admin"' in importer.refusal("name,active,blocked_by_admin\nbob,yes,yes\n")
    text = "name,status,Gesperrt\na,1,no\nb,0,no\nc,1,yes\n"
    assert importer.take("disabled", text, "--column", "status=active", "--column", "gesperrt=disabled") == {
        "a": False, "b": True, "c": True}


def test_a_misspelt_column_option_is_refused(importer):
    text = "name,gesperrt\nbob,yes\n"
    assert 'no column "gespert"' in importer.refusal(text, "--column", "gespert=disabled")
    for option in ("gesperrt=disabeld", "gesperrt", "=disabled", "gesperrt="):
        assert "--column" in importer.run(text, "--column", option, status=2).stderr
    assert importer.report(text, "--column", "gesperrt=disabled")["disabled"] == 1


def test_a_disabled_user_keeps_their_password_for_when_they_are_enabled(service, app, importer):
    result = importer.run(f"name,hash,active\nbob,{BCRYPT},no\ncarol,!{BCRYPT},yes\ndave,{BCRYPT},yes\n")
    assert result.stdout == "Added 3 users.\nOf these, disabled: 2\n"
    for name in ("bob", "carol"):
        assert (outcome(app.login, name), service.reason()) == ("InvalidCredentials", "user-disabled")
        service.admin("EnableUser", name)
        assert outcome(app.login, name) == "ok"


def test_a_user_who_was_shut_out_since_the_last_import_is_pointed_out(service, importer):
    before, after = "name,active\nbob,yes\n", "name,active\nbob,no\n"
    importer.run(before)
    assert "authtok user disable" in importer.faults(after)[2]

    assert '-:2: "bob" is marked as disabled' in importer.run(after, "--skip-existing").stderr
    report = importer.report(after, "--skip-existing")
    assert (report["unchanged"], report["skipped"], report["still_enabled"]) == (0, 1, 1)
    assert not service.user("bob")["disabled"]

    service.admin("DisableUser", "bob")
    assert importer.report(after)["unchanged"] == importer.report(before)["unchanged"] == 1
    assert service.user("bob")["disabled"]


def test_a_locked_hash_of_an_unknown_kind_does_not_come_in_enabled(importer):
    locked = ["!" + "0a" * 16, "!" + "0A" * 20, "!!" + "0a" * 32, "!abJnggxhB/yWI", "!" + "k3Zq" * 11]
    faults = importer.faults("name,hash\n" + "".join(f"u{n},{cell}\n" for n, cell in enumerate(locked)))
    assert list(faults) == list(range(2, len(locked) + 2))
    for cell, error in zip(locked, faults.values()):
        assert "the hash is" in error and cell.lstrip("!") not in error
    assert importer.take("disabled", f"name,hash\na,!*\nb,!{'k3Zq' * 10}\nc,!!\n") == {
        "a": True, "b": False, "c": False}


def test_a_row_that_ends_before_a_mark_is_refused(importer):
    for title in ("banned", "is_active", "locked_until", "expires_at", "ban_reason"):
        faults = importer.faults(f"name,note,{title}\nbob,x\neve,x,\n")
        assert list(faults) == [2] and "too few cells" in faults[2] and f'"{title}"' in faults[2]
    notices = importer.run("name,note,banned\nbob\n", "--ignore-column", "banned").stderr
    assert '-:2: the column "note" is missing' in notices
    assert importer.stored("disabled") == {"bob": False}


def test_only_a_no_with_the_same_stem_settles_a_detail(importer):
    for titles, cells, named in [
        ("ban_reason,ban_expires", "spam,", "ban_reason"), ("ban_reason,ban_expires", "spam,0", "ban_reason"),
        ("deleted_at,ban_reason", ",spam", "ban_reason"), ("banned,ban_reason", "NULL,spam", "ban_reason"),
        ("deleted_at,suspended_for_billing", ",2020-01-05", "suspended_for_billing"),
        ("is_active,banned_by", "t,admin", "banned_by"), ("is_active,status_code", "t,0", "status_code"),
        ("banned,ban_reason,locked_by", "f,spam,admin", "locked_by"),
        ("blocked,lock_reason", "f,spam", "lock_reason"),
        ("banned,ban_reason,banned_by_admin", "f,spam,yes", "banned_by_admin"),
    ]:
        assert f'-:2: the column "{named}" may mark' in importer.refusal(f"name,{titles}\nbob,{cells}\n")

    settled = [{"banned": False, "ban_reason": "spam"}, {"banned_by": "admin", "isbanned": 0},
               {"banned_until": PAST, "ban_reason": "spam"}, {"accountNonLocked": True, "lock_reason": "x"},
               {"approved": True, "approved_by": "admin"}, {"status": "active", "status_reason": "paid"},
               {"is_active": True, "suspended_for_billing": False}, {"deleted_at": None, "ban_reason": ""}]
    shut = [{"is_active": False, "banned_by": "admin"}, {"ban_reason": "spam", "deleted_at": PAST}]
    importer.run(json.dumps([{"name": json.dumps(marks), **marks} for marks in settled + shut]))
    assert importer.stored("disabled") == {json.dumps(marks): marks in shut for marks in settled + shut}


def test_a_mark_that_also_names_another_subject_stops_the_import(importer):
    for title, shut, harmless in [("billing_suspended", "true", "false"), ("plan_disabled", "1", "0"),
                                  ("sso_banned_at", PAST, ""), ("billing_status", "suspended", "past_due"),
                                  ("has_portal_access", "false", "true"), ("allowed_to_login", "no", "yes"),
                                  ("access", "denied", "rw"), ("portal_not_allowed", "yes", "")]:
        message = importer.refusal(f"name,active,{title}\neve,t,{harmless}\nbob,t,{shut}\n")
        assert f'-:3: the column "{title}" may mark' in message
    user = '{"name": "bob", "app_metadata": {"plan": {"banned": true}}}'
    assert '"app_metadata.plan.banned" may mark' in importer.refusal(user)
    assert importer.take("disabled", user.replace("true", "false")) == {"bob": False}


def test_the_usual_columns_of_common_systems_do_not_stop_the_import(importer):
    users = {
        "django": {"is_active": True, "is_staff": False, "is_superuser": False, "user_permissions": []},
        "supabase": {"banned_until": None, "deleted_at": None, "is_sso_user": False, "is_anonymous": False,
                     "email_change_confirm_status": 0, "reauthentication_token": "", "is_super_admin": None},
        "auth0": {"blocked": False, "blocked_for": [], "logins_count": 0, "multifactor": ["guardian"],
                  "identities": [{"access_token": "abc", "isSocial": False}],
                  "app_metadata": {"plan": {"status": "canceled"}, "trial_expired": True}},
        "devise": {"failed_attempts": 0, "unlock_token": "abc", "locked_at": None, "sign_in_count": 0,
                   "allow_password_change": False, "otp_required_for_login": False},
        "asp.net": {"LockoutEnd": None, "LockoutEnabled": True, "AccessFailedCount": 0,
                    "TwoFactorEnabled": False, "PhoneNumberConfirmed": False},
        "keycloak": {"enabled": True, "notBefore": 0, "access": {"view": True, "impersonate": False}},
        "other": {"mfa_disabled": True, "push_blocked": True, "email_valid": False, "valid_from": PAST,
                  "invalid_login_attempts": 2},
    }
    text = json.dumps([{"name": name, **columns} for name, columns in users.items()])
    assert importer.take("disabled", text) == dict.fromkeys(users, False)

"""The short form of scripts/model, and the proof that it can fail."""

import json
import os
from collections import Counter

import pytest

from checker.product import Product
from checker.run import Run
from checker.search import Failure, gaps, search, table
from checker.steps import PASSWORDS
from rules import RULES


@pytest.fixture
def product():
    with Product(os.environ["AUTHTOK_MODEL_DRIVER"]) as running:
        yield running


def test_every_flow_is_accepted_and_refused_as_the_model_says(product):
    outcomes = search(product, seed=1, sequences=40)
    assert not gaps(outcomes), table(outcomes)


def test_registering_does_not_bring_back_a_password_that_was_taken_away(product):
    register = {"flow": "Auth.Register", "args": ["b@example.org", "Nimbus-52-walnut-gate", {"name": "bob"}],
                "uid": 61002, "polkit": ["register-self"]}
    steps = [{"flow": "Scene.Reload", "args": [{"registration": "self"}]}, register,
             {"flow": "Admin.SetUser", "args": ["bob", {"password": ""}]}, register]
    run = Run(product)
    assert not run.play({"n": n, **step} for n, step in enumerate(steps))
    assert run.outcomes["Auth.Register", ""] == run.outcomes["Auth.Register", "password-rejected"] == 1


def test_a_new_password_buys_no_more_guesses_at_a_code(product):
    first, second, third = PASSWORDS[:3]
    steps = [("Scene.Reload", {"lockout_failures": 3}), ("Admin.AddUser", "bob", {"password": first}),
             ("Auth.Login", "bob", first, {}), ("Auth.BeginTotp", "$access2", first, {}),
             ("Auth.ConfirmTotp", "$access2", "$seed3+0", {}),
             ("Auth.Login", "bob", first, {"totp": "guess"}), ("Auth.Login", "bob", third, {}),
             ("Auth.ChangePassword", "$access2", first, second),
             *[("Auth.Login", "bob", second, {"totp": "guess"})] * 2,
             ("Admin.MakeResetCode", "bob", {}), ("Auth.ResetPassword", "$code10", third),
             ("Auth.Login", "bob", third, {"totp": "$seed3+1"}), ("Admin.UnlockUser", "bob", {}),
             ("Auth.Login", "bob", third, {"totp": "$seed3+1"})]
    run = Run(product)
    assert not run.play({"n": n, "flow": flow, "args": args} for n, (flow, *args) in enumerate(steps))
    assert [run.outcomes["Auth.Login", reason] for reason in ("wrong-code", "locked", "")] == [3, 1, 2]


def test_a_flow_that_was_never_refused_is_a_gap():
    found = gaps(Counter({("Auth.Login", ""): 1, ("Auth.Refresh", ""): 1, ("Auth.Refresh", "used-up"): 1}))
    assert [gap for gap in found if "Login" in gap or "Refresh" in gap] == ["Auth.Login was never refused"]


def test_a_planted_fault_is_shrunk_to_the_steps_that_show_it_and_replays(product):
    faulty = {**RULES, "Auth.Logout": lambda world, call, secret: None}
    with pytest.raises(Failure) as failure:
        search(product, seed=1, sequences=30, rules=faulty)

    printed = [json.loads(line) for line in str(failure.value).splitlines() if line.startswith("{")]
    assert len(failure.value.original) > 10
    assert [step["flow"] for step in printed] in (["Admin.Issue", "Auth.Logout"],
                                                  ["Admin.AddUser", "Auth.Login", "Auth.Logout"])
    assert Run(product, faulty).play(printed)
    assert not Run(product).play(printed)

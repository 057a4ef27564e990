"""Cuts a failing sequence down until no step and no option can go."""

import re


def without_steps(steps):
    size = len(steps) // 2
    while size:
        for start in range(0, len(steps), size):
            yield steps[:start] + steps[start + size:]
        size //= 2


def simpler(step):
    if "uid" in step or "polkit" in step:
        yield {key: value for key, value in step.items() if key not in ("uid", "polkit")}
    options = step["args"][-1] if step["args"] else None
    for key in options if isinstance(options, dict) else ():
        if key not in ("user", "service", "name"):
            yield {**step, "args": [*step["args"][:-1], {k: v for k, v in options.items() if k != key}]}


def without_options(steps):
    for index, step in enumerate(steps):
        for other in simpler(step):
            yield [*steps[:index], other, *steps[index + 1:]]


def with_older_secrets(steps):
    """A step that can do with what an earlier step made no longer needs the steps in between."""
    for index, step in enumerate(steps):
        if made := re.fullmatch(r"(\$[a-z]+)(\d+)", str(next(iter(step["args"]), ""))):
            for earlier in steps[:index]:
                if earlier["n"] < int(made[2]):
                    other = {**step, "args": [f"{made[1]}{earlier['n']}", *step["args"][1:]]}
                    yield [*steps[:index], other, *steps[index + 1:]]


def shrink(steps, still_fails):
    """still_fails() returns those of the steps that ran, if they fail in the same way, and else None."""
    while True:
        for candidates in (without_steps(steps), with_older_secrets(steps), without_options(steps)):
            if smaller := next(filter(None, map(still_fails, candidates)), None):
                steps = smaller
                break
        else:
            return steps

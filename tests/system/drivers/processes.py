"""Runs commands and waits for conditions."""

import subprocess
import time
import traceback
from concurrent.futures import ThreadPoolExecutor

# Seconds to wait for what should happen at once. Only a failing test ever waits this long.
PATIENCE = 60


def run(*command, stdin="", check=True):
    """Runs a command away from any terminal, so that nothing can prompt whoever runs the tests."""
    result = subprocess.run([str(word) for word in command], input=stdin, capture_output=True, text=True,
                            timeout=PATIENCE, start_new_session=True)
    if check and result.returncode != 0:
        raise AssertionError(f"{command} exited with {result.returncode}:\n{result.stdout}{result.stderr}")
    return result


def wait_until(condition, what):
    """Returns the first true value that condition() gives."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def at_best_within(limit, measure):
    """Whether measure() gives fewer seconds than limit. A busy machine only adds time, so it gets 3 tries."""
    return any(measure() < limit for _ in range(3))


def concurrently(function, items):
    """Maps function over items all at once, and reports every failure with the item it came from."""
    items = list(items)
    with ThreadPoolExecutor(len(items)) as pool:
        futures = [pool.submit(function, item) for item in items]
    failures = [f"--- {item}\n{''.join(traceback.format_exception(future.exception()))}"
                for item, future in zip(items, futures) if future.exception()]
    if failures:
        raise AssertionError(f"{len(failures)} of {len(items)} failed:\n{''.join(failures)}")
    return [future.result() for future in futures]

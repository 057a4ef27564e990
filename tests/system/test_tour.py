"""What scripts/try shows a newcomer."""

from drivers.processes import run


def test_the_tour_runs_to_its_end():
    assert "Done: revoking closed the open shells" in run("/src/scripts/try.d/tour").stderr

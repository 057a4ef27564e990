"""What happens around the daemon. None of it can be refused."""

from .world import rule


@rule("Scene.PassTime")
def pass_time(world, call, seconds):
    world.wall += seconds
    world.now += seconds


@rule("Scene.StepClock")
def step_clock(world, call, seconds):
    world.wall += seconds
    world.now += max(seconds, 0)


@rule("Scene.Reboot")
def reboot(world, call, seconds):
    """Booting takes a second, whatever the clock says."""
    world.wall += seconds
    world.now += max(seconds, 1)


@rule("Scene.Reload")
def reload(world, call, settings):
    world.config.update(settings)


@rule("Scene.CleanUp")
def clean_up(world, call):
    cutoff = world.now - world.config["keep_sessions"]
    for session in world.sessions.values():
        session.sweepable |= min(session.expires, session.ended_at) <= cutoff
    for token in world.tokens.values():
        if token.retired_at is not None:
            token.forgotten |= token.expires + world.config["clock_skew"] <= world.now
    world.drop_codes(lambda code: code.expires <= cutoff)


@rule("Scene.SetAccount")
def set_account(world, call, name, uid):
    world.accounts[name] = uid


@rule("Scene.DeleteAccount")
def delete_account(world, call, name):
    world.accounts.pop(name, None)
    world.deletions[name] += 1

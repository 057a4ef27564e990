"""Both flows, as an application drives them."""

from harness.bus import BusError
from harness.programs import wait_for

REDIRECT = "https://notes.example.org/back?tab=1&x=%20"


def begin(app, **options):
    return app.client.auth("BeginProviderLogin", "google", **options)


def finish(app, invitation, **options):
    return app.client.auth("FinishProviderLogin", invitation["attempt"], **options)


def by_browser(app, google, claims=(), **options):
    invitation = begin(app, redirect_uri=REDIRECT)
    return finish(app, invitation, **google.authorize(invitation["url"], **dict(claims)), **options)


def poll(app, invitation):
    """Asks far more often than it should."""
    def once():
        try:
            return finish(app, invitation)
        except BusError as error:
            if not error.name.endswith("AuthorizationPending"):
                raise

    return wait_for(once, "the device flow to end")

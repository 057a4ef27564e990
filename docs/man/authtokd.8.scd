authtokd(8)

# NAME

authtokd - keep authtok's users and sessions, and check tokens

# SYNOPSIS

*authtokd* [_option_]...

# DESCRIPTION

systemd starts *authtokd.service* when something connects to *authtokd.socket*
or calls *org.authtok.Authtok1* on the system bus, and at boot if the machine has
guests. The daemon runs as the account *authtok*, with no network access. It keeps
checking tokens for PAM while the bus is down.

The daemon does not start if the configuration is invalid (exit status 78). It
also does not start if the store or the key file is damaged, empty or from a
newer version, or if it cannot write the store (exit status 65). It does not
change such a file, and tries again at the next request. Until it starts, tokens
are refused. Unix passwords and SSH keys still work.

*systemctl reload authtokd*, or SIGHUP, applies a new configuration. If the new
one is invalid, the daemon keeps the old one. *reload* fails if the daemon has not
been started yet; *systemctl reload-or-restart authtokd* works in both cases.

systemd restarts the daemon if it crashes, or hangs for 30 seconds. It leaves no
core dump.

_/usr/share/doc/authtok/concepts.md_ explains the terms that this page uses.

# FAULTS

In all of these cases, Unix passwords and SSH keys work, and the journal names
the cause. Only a damaged store requires a restart.

*The disk is full*
	Requests that must write are refused: new tokens, refreshes, sign-ins, and
	tokens with *--uses*. Other tokens work, and their use is recorded only in the
	journal. An administrator can still revoke, disable and remove, more than 100
	times, because the daemon reserves 4 MiB while it runs. The reserve requires a
	file system that supports *fallocate*(2) and is not copy-on-write. If the
	daemon cannot start on the full disk, all tokens are refused.

*The disk fails, or becomes read-only*
	As for a full disk, except that revoking also fails, with exit status 3. To
	refuse all tokens until the next boot, run *systemctl mask --runtime --now
	authtokd.socket authtokd.service*. To undo that, run
	*systemctl unmask --runtime* and *systemctl start* on the same units.

*The store is overwritten, truncated or removed while in use*
	All tokens are refused. See *restore* in *authtok*(1).

*No file descriptors are left*
	Requests that need one are refused. The record of open logins is kept.

*polkit or logind hangs*
	Tokens are still checked, root can revoke them, and their logins are closed.
	Without *pam_loginuid*(8), closing waits until the service answers.

*The bus hangs*
	Tokens are still checked at prompts. *authtok* commands, including *revoke*,
	fail after 5 seconds.

# DIRECTORIES

Tokens work for accounts from LDAP, SSSD and other sources in *nsswitch.conf*(5)
as they do for local accounts. Issue a token under the name that *getent passwd*
prints. At a prompt, the token also works under any other name that the directory
has for the account.

The daemon waits 5 seconds for a directory to answer. Meanwhile it keeps serving
local accounts and storing revocations. Dropping sudo's tickets,
*--terminate-user*, and starting the daemon all wait for the directory, because
sudo and systemd do. A directory user who revokes their own sessions without
giving a token also waits.

While a directory is down, the tokens of its accounts are refused, with the reason
*directory-unavailable* or *account-missing*. They are not spent, and work again
when the directory is back. The daemon often cannot tell whether the directory is
down or has deleted the account. When you know that an account is permanently
deleted, run *authtok user remove*.

The daemon has no network access and is not root. That is enough for *nslcd*,
*sssd*, *winbind* and *nscd*, which it reaches through a local socket. An NSS
module that connects to its server directly, such as the one for NIS, finds no
accounts. In that case install *nscd*, or add this with *systemctl edit authtokd*:

```
[Service]
PrivateNetwork=no
IPAddressDeny=
RestrictAddressFamilies=AF_INET AF_INET6
```

# MEMORY

The daemon uses up to 32 MiB, plus *hash_memory_mib* for each password hash that
is running. By default that is 160 MiB in total.

The daemon must read a whole bus message before it can refuse it. So a user who
sends very large messages can add as much as the bus will queue, which is up to
256 MiB under dbus-daemon.

The unit does not set *MemoryMax=*, because reaching it would kill the daemon, and
the right value depends on the cost of the hashes.

# OPTIONS

*--check-config*
	Check the configuration and exit, with status 1 if it is invalid. It also
	prints warnings, such as for a key in the wrong section. Warnings do not
	change the exit status.

*--config* _file_, *--state-dir* _folder_, *--deleted-dir* _folder_, *--socket* _path_, *--relay* _path_
	Use this path instead of the one listed under *FILES*. A daemon with another
	state folder has no guests, and leaves those of the machine alone.

*--help*, *--version*

# AUDIT TRAIL

The daemon records its decisions in the audit trail, which *authtok audit* shows,
and in the journal. The journal entries have the fields *AUTHTOK_EVENT*,
*AUTHTOK_REASON*, *AUTHTOK_USER*, *AUTHTOK_SESSION*, *AUTHTOK_SERVICE*,
*AUTHTOK_ORIGIN* and *AUTHTOK_DETAIL*. Entries that matter for security also have
a *MESSAGE_ID*. *journalctl -x* explains those, and
_/usr/lib/systemd/catalog/authtok.catalog_ lists them.

The events *restore* and *email-collision* are only in the audit trail, because the
daemon is not serving then. Listings and successful verifications are not recorded at all.
Neither are a local user's refusals or screen unlocks beyond *recorded_refusals*, nor
a user's own revocation that ended nothing.

The origin is the remote address, if the caller supplies one. Only root can do
that, and applications that polkit authorizes to forward addresses. Otherwise the
origin is *uid:*_n_. Under su and sudo, _n_ is the real uid.

The event says what was requested or done:

[[ *Event*
:[ *Meaning*
|  authenticate
:  A token, an authtok password or a provider sign-in was checked at a PAM prompt.
|  confirm
:  A later PAM stage checked the session again. Only refusals are recorded.
|  rotate
:  A later PAM stage replaced a refresh token with its successor.
|  refund
:  A use was given back to a token, because the module did not receive the answer.
|  login
:  A user signed in over the bus, with a password or through a provider.
|  refresh
:  A refresh token was exchanged for its successor over the bus.
|  verify
:  A token was checked over the bus. Only refusals are recorded.
|  identify
:  An access token was used to read its user or their sessions. Only refusals are recorded.
|  logout
:  A user signed out.
|  register
:  A user registered.
|  change-password
:  A user changed their authtok password.
|  change-email
:  A user changed their email address. The detail has both addresses.
|  begin-totp, enable-totp
:  A user started to set up a second factor, or gave its first code.
|  disable-totp
:  A user or an administrator removed a second factor.
|  recovery-code
:  A recovery code was spent. The detail says how many are left.
|  request-reset
:  Somebody asked for a password reset mail.
|  request-verification
:  Somebody asked for a mail to verify an address.
|  mail
:  A mail was sent, or could not be sent.
|  reset-code
:  An administrator created a password reset code.
|  reset-password
:  A password was reset with a code.
|  verify-email
:  An email address was verified with a code.
|  invite
:  A PAM prompt started a provider sign-in, and showed its code.
|  link
:  A user was linked to an identity at a provider.
|  unlink
:  Such a link was removed.
|  import
:  Users were imported.
|  issue
:  An administrator issued a token.
|  revoke
:  One or more sessions were revoked.
|  evict
:  A user's oldest sign-in was ended, because they had more than *max_sessions*.
|  close-login
:  A login was closed.
|  drop-sudo-tickets
:  A user's sudo tickets were dropped.
|  drop-polkit
:  A user's polkit authorizations were dropped.
|  terminate-user
:  All of a user's logins and user services were ended.
|  open-guest, close-guest, remove-guest
:  One step of opening, closing or deleting a guest's account. The detail names it: see *authtok-guest*(8).
|  remove-archive
:  An archive of a guest's visit was deleted.
|  add-user
:  An administrator added a user.
|  set-user
:  An administrator changed a user.
|  enable-user
:  An administrator enabled a user.
|  disable-user
:  An administrator disabled a user.
|  unlock-user
:  An administrator ended a password lockout.
|  remove-user
:  An administrator removed a user, or a user deleted their own.
|  rotate-keys
:  The signing keys were replaced.
|  explain
:  An administrator asked whether a token would work, as *authtok doctor* does.
|  restore
:  A backup was restored.
|  email-collision
:  An upgrade found two users whose email addresses differ only in their Unicode spelling.
|  flood
:  An origin has more refusals or screen unlocks than *recorded_refusals*. One entry a minute replaces the rest.

When a token is refused, its holder is told only whether it has expired. The audit
trail has the reason:

[[ *Reason*
:[ *Meaning*
|  token-expired
:  The token has expired.
|  session-revoked
:  The token's session was revoked.
|  session-evicted
:  The session was ended because its user signed in too many times afterwards.
|  token-replaced
:  A refresh has replaced the token.
|  token-reused
:  A spent refresh token was used again, so the session was revoked. This is logged as an error, with both origins.
|  cannot-rotate
:  It is a refresh token, and its successor could not be delivered here. The token is not spent.
|  used-up
:  The token has no uses left.
|  wrong-user
:  The token is for another account.
|  out-of-scope
:  The token's scope does not include this service.
|  address-not-allowed
:  The token is limited with *--from*, and the address is not allowed or not known.
|  user-disabled
:  The user is disabled.
|  account-changed
:  The Unix account was deleted, renamed, or given another uid.
|  account-missing
:  The directory is down, or no longer lists the account.
|  directory-unavailable
:  The directory is down, or did not answer in 5 seconds.
|  password-aged
:  The Unix password has aged and cannot be changed, so pam_unix would refuse the login. The token is not spent.
|  account-expired
:  The Unix account has expired, according to *shadow*(5).
|  system-account
:  The configuration does not allow tokens for this account.
|  not-bound
:  The user is not bound to a Unix account.
|  foreign-uid
:  A caller that is not root asked about another uid, and *[callers]* does not name it for that service.
|  unknown-token
:  The token was never issued here, or its record has been cleaned up.
|  malformed-token, unknown-key, bad-signature, wrong-issuer, wrong-audience, wrong-kind
:  It is not a token from this machine, or it is not for this use.
|  unknown-user, no-password, wrong-password, locked
:  A password was refused. An unknown name is not recorded, because it may be a password.
|  second-factor-required
:  The password or the provider's answer was right, and a code was asked for. *authtok status* does not count this as a failure.
|  wrong-code, code-used
:  The code of a second factor was wrong, or was used before.
|  no-second-factor
:  *require_totp* covers the scope or the service, and the sign-in gave no code.
|  unknown-code, code-expired
:  A code is used, replaced, for another purpose, or expired. With the event *mail*, this happened before the code could be sent.
|  email-not-verified, already-verified, password-required
:  The address is not verified; it is already verified; or verifying it also requires the password.
|  relay-failed, unreachable
:  The relay, the mail server or the provider failed. The detail says how.
|  provider-refused, bad-id-token, wrong-state, unknown-attempt
:  The provider refused, its answer failed a check, or the sign-in timed out.
|  pending
:  With the event *invite*: a prompt has shown a code for a provider.
|  not-linked, domain-not-allowed
:  The identity at the provider is not linked to a user, and may not register.
|  rate-limited, busy
:  The origin or the user has reached a rate limit, or a queue is full.
|  refresh-limit
:  The session or its user has reached *refreshes_per_session* or *refreshes_per_user*. The token is not spent.
|  not-authorized, missing-permission
:  polkit refused, or the user does not have the scope or the permission.
|  invalid-argument, name-taken, email-taken, user-not-found, session-not-found, archive-not-found, password-rejected, import-ended
:  The request was refused, and the caller was told why.
|  guest
:  A guest cannot sign in, have a password or a link, or be unbound.
|  guest-failed
:  A guest's account could not be opened or deleted, or an archive could not be deleted. The detail says why.
|  fault, abandoned
:  The daemon failed, and the journal says why; or the caller had disconnected.
|  not-closed
:  The first attempt to close a login or a guest, drop sudo tickets or polkit authorizations, or terminate a user failed. The detail says why.

# POLKIT ACTIONS

*org.authtok.issue*
	Issue tokens.

*org.authtok.issue-guest*
	Issue tokens for guests, which makes or opens their accounts, with any groups.

*org.authtok.manage-users*
	Add, change, import and remove users, and delete guests' archives.

*org.authtok.manage-sessions*
	Revoke other users' sessions, and use *--keep-running*.

*org.authtok.manage-keys*
	Rotate the signing keys.

*org.authtok.inspect*
	See other users, their sessions, guests' archives, and the audit trail.

These six require an administrator's authentication every time. Members of
*authtok-admin* authenticate as themselves instead. Only *inspect* is remembered,
for one connection, until it has been idle for a minute. So further pages of a
listing, and *audit --follow*, do not ask again.

*org.authtok.register-self*
	Register a user for one's own Unix account. This requires the caller's own
	password.

*org.authtok.register*
	Register users who have no Unix account, whatever *registration* says. This is
	refused unless you add a rule that allows it. Permission is remembered for that
	connection, for a minute.

*org.authtok.forward-address*
	Pass on a client's address as the origin. This is refused unless you add a rule
	that allows it. Permission is remembered for that connection, for a minute.

The account *authtok* is allowed *org.freedesktop.login1.manage*, to close logins.
It may also restart *authtok-drop-sudo@*_uid_*.service* and
*authtok-drop-polkit@*_uid_*.service*, which drop the sudo tickets and polkit
authorizations of that uid.

# LIMITS

A token has at most 8192 bytes, a password 1024, a name 255, an email address 254,
and a label 256. A uid other than root may have 16 connections to the PAM socket
and 64 bus calls in progress, besides those that wait for a password hash or a
provider. A connection to the PAM socket that sends nothing for 1 second is closed.

# FILES

_/etc/authtok/authtokd.conf_
	Optional. See *authtokd.conf*(5).

_/var/lib/authtok/store.db_
	Users, sessions and the audit trail, in SQLite. It holds no usable secret.

_/var/lib/authtok/keys.json_
	The signing keys. The daemon creates the first key when it first starts. Once a
	user sets up a second factor, the file also holds the key that seals the seeds
	in the store. Rotating the signing keys does not replace that one.

_/var/lib/authtok/replaced-\*/_
	The files that *authtok restore* replaced. Nothing reads them, and you may
	delete them.

_/var/lib/authtok-deleted/_
	A record of each deleted Unix account, written by a hook of *userdel*(8). The
	record ends the binding, even if a new account gets the same name and uid. If
	the hook cannot write it, the hook prints a warning, and *userdel* still
	succeeds. Then run *authtok user remove* before you use that name again.

_/run/authtokd/_
	A file for each open login and each use of sudo or polkit, so that the daemon
	still knows them after a restart. The folder is the one that systemd names in *RUNTIME_DIRECTORY*.

_/run/authtok/pam.sock_
	The socket for *pam_authtok*(8).

_/run/authtok/end-login.sock_
	The socket of *authtok-end-login.socket*, which starts and stops with the
	daemon. It runs a helper, as root, that ends the processes of one login.

_/run/authtok/guest.sock_, _/var/lib/authtok-guests/_
	The socket and the records of *authtok-guest*(8).

_/run/authtok/relay.sock_
	The socket of *authtok-relay*(8).

A backup file contains _store.db_, then _keys.json_, then one line of 128 bytes.
That line holds *authtok-backup 1*, the size of _store.db_, and the SHA-256 of both
files in base64url. *sqlite3 -readonly* can open a backup directly.

# SEE ALSO

*authtok*(1), *authtok-guest*(8), *authtok-relay*(8), *authtokd.conf*(5), *org.authtok.Authtok1*(5), *pam_authtok*(8)

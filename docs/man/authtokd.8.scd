authtokd(8)

# NAME

authtokd - keep authtok's users and sessions, and check tokens

# SYNOPSIS

*authtokd* [_option_]...

# DESCRIPTION

systemd starts *authtokd.service* when something connects to *authtokd.socket*
or calls *org.authtok.Authtok1* on the system bus. It runs as the user
*authtok*, with no network, and serves PAM logins while the bus is away.

It does not start with a bad configuration (exit status 78), or with a store or
key file that is damaged, empty or from a newer version, or a store that it
cannot write (65). It leaves such a file as it is, and tries again at the next
request. Tokens are then refused; passwords and SSH keys work.

*systemctl reload authtokd*, or SIGHUP, applies a new configuration. If that is
bad, the old one stays. systemd restarts a daemon that crashes, or that hangs for
30 seconds. It leaves no core dump.

# FAULTS

Through all of these, Unix passwords and SSH keys work, and the journal names
the cause. Only a damaged store takes a restart.

*A full disk*
	Whatever must be written is refused: new tokens, refreshes, sign-ins and
	tokens with *--uses*. Other tokens work, and are recorded only in the journal.
	An administrator can still revoke, disable and remove, over 100 times: the
	daemon holds 4 MiB for that while it runs, on a file system that has
	*fallocate*(2) and does not copy on write. A daemon that cannot start on the
	full disk refuses all tokens.

*A disk that fails, or turns read-only*
	The same, but revoking fails too, with exit status 3. To refuse all tokens
	until the next boot, run *systemctl mask --runtime --now authtokd.socket
	authtokd.service*; *unmask --runtime* and *start* undo it.

*A store that is overwritten, cut short or removed while in use*
	All tokens are refused. See *authtok restore*.

*No descriptors left*
	Requests that need one are refused. Open logins stay on record.

*polkit or logind hangs*
	Tokens are checked, root can revoke them, and their logins are closed. Without
	*pam_loginuid*(8), closing waits until the service answers.

*The bus hangs*
	Tokens are checked at prompts. *authtok* fails after 5 seconds, revoking included.

# DIRECTORIES

Accounts from LDAP, SSSD and other sources of *nsswitch.conf*(5) take tokens as
local accounts do. Issue a token under the name that *getent passwd* prints. At
a prompt it also works under any other name that the directory has for the
account.

The daemon waits 5 seconds for a directory. Meanwhile it serves local accounts
and stores revocations. Dropping sudo's tickets, *--terminate-user*, and
starting the daemon wait for the directory, as sudo and systemd do. So does a
user of the directory who revokes their own sessions without giving a token.

While a directory is down, its accounts' tokens are refused, as
*directory-unavailable* or *account-missing*, and nothing is spent. They work
again when it is back. The daemon often cannot tell a directory that is down from
one that has deleted the account. When you know that an account is gone for good,
run *authtok user remove*.

The daemon has no network and is not root. That is enough for *nslcd*, *sssd*,
*winbind* and *nscd*, which it reaches through a local socket. An NSS module that
connects to its server by itself, such as that of NIS, finds nothing. Then install
*nscd*, or add this with *systemctl edit authtokd*:

```
[Service]
PrivateNetwork=no
IPAddressDeny=
RestrictAddressFamilies=AF_INET AF_INET6
```

# MEMORY

It takes up to 32 MiB, and each password hash that is running takes
*hash_memory_mib* more: 160 MiB in all, by default. A bus message is read whole
before it is refused, so a user who sends huge ones adds what the bus will queue,
which is up to 256 MiB under dbus-daemon. The unit sets no *MemoryMax=*, since
reaching it would kill the daemon, and the right figure depends on the hashes.

# OPTIONS

*--check-config*
	Check the configuration and exit, with status 1 if it is bad.

*--config* _file_, *--state-dir* _folder_, *--deleted-dir* _folder_, *--socket* _path_, *--relay* _path_
	Use another place than the one under *FILES*.

*--help*, *--version*

# AUDIT TRAIL

Every decision is in *authtok audit* and in the journal, with the fields
*AUTHTOK_EVENT*, *AUTHTOK_REASON*, *AUTHTOK_USER*, *AUTHTOK_SESSION*,
*AUTHTOK_SERVICE*, *AUTHTOK_ORIGIN* and *AUTHTOK_DETAIL*. Listings and
successful verifies are not recorded, nor are a local user's refusals past
*recorded_refusals*. The origin is the remote address if root
vouches for one, and otherwise *uid:*_n_; under su and sudo, that is the real
uid.

The events are *authenticate* (at a prompt), *confirm* and *rotate* (later in
that login), *refund*, *login*, *refresh*, *verify*, *identify*, *logout*,
*register*, *change-password*, *request-reset*, *request-verification*, *mail*,
*reset-code*, *reset-password*, *verify-email*, *invite*, *link*, *unlink*, *import*,
*issue*, *revoke*, *evict*, *close-login*,
*drop-sudo-tickets*, *drop-polkit*, *terminate-user*, *add-user*, *set-user*, *enable-user*,
*disable-user*, *unlock-user*, *remove-user*, *rotate-keys*, *explain*, *restore*
and *flood*. Those that bear on security have a *MESSAGE_ID*, which
*journalctl -x* explains, and _/usr/lib/systemd/catalog/authtok.catalog_ lists.

A token's holder learns only whether it has expired. The trail has the reason:

[[ *Reason*
:[ *Meaning*
|  token-expired
:  Its time is up.
|  session-revoked
:  It was revoked.
|  session-evicted
:  Its user signed in too many times since.
|  token-replaced
:  A refresh has replaced it.
|  token-reused
:  A spent refresh token came back, so the session was revoked. This is logged as an error, with both origins.
|  cannot-rotate
:  It is a refresh token, and its successor could not be handed over here. It is not spent.
|  used-up
:  It has no uses left.
|  wrong-user
:  It is for another account.
|  out-of-scope
:  Its scope does not open this service.
|  address-not-allowed
:  The address is not among its own, or is unknown.
|  user-disabled
:  Its user is disabled.
|  account-changed
:  The Unix account was deleted, renamed, or given another uid.
|  account-missing
:  The directory is down, or no longer lists the account.
|  directory-unavailable
:  The directory is down, or did not answer in 5 seconds.
|  password-aged
:  The Unix password has aged and cannot be changed, so pam_unix would refuse the login. The token is not spent.
|  account-expired
:  The Unix account has expired in shadow.
|  system-account
:  The configuration allows this account no tokens.
|  not-bound
:  Its user has no Unix account.
|  foreign-uid
:  A caller that is not root asked about another uid, and *[callers]* does not name it for that service.
|  unknown-token
:  It was never issued here, or has been forgotten.
|  malformed-token, unknown-key, bad-signature, wrong-issuer, wrong-audience, wrong-kind
:  It is not a token of this machine, or not for this use.
|  unknown-user, no-password, wrong-password, locked
:  A password was refused. An unknown name is not recorded: it may be a password.
|  unknown-code, code-expired
:  A code is used, replaced, for another purpose, or too old. Under *mail*, it was so before it could be sent.
|  email-not-verified, already-verified, password-required
:  The address is not verified, needs no code, or takes the password as well.
|  relay-failed, unreachable
:  The relay, the mail server or the provider failed. The detail says how.
|  provider-refused, bad-id-token, wrong-state, unknown-attempt
:  The provider said no, its answer failed a check, or the sign-in has timed out.
|  pending
:  Under *invite*: a prompt has shown a code for a provider.
|  not-linked, domain-not-allowed
:  The provider's account is no user's, and may not become one.
|  rate-limited, busy
:  The origin is past a limit, or a queue is full.
|  not-authorized, missing-permission
:  polkit said no, or the user lacks the scope or the permission.
|  invalid-argument, name-taken, email-taken, user-not-found, session-not-found, password-rejected, import-ended
:  The request was refused, and its caller was told why.
|  fault, abandoned
:  The daemon failed, and the journal says why; or the caller had left.
|  not-closed
:  The first try to close a login, drop what sudo or polkit remembers, or terminate a user failed. The detail says why.

# POLKIT ACTIONS

*org.authtok.issue*, *org.authtok.manage-users*, *org.authtok.manage-sessions*
(revoking other users', and *--keep-running*), *org.authtok.manage-keys* and *org.authtok.inspect* (other users, their sessions,
and the audit trail). Each takes an administrator's authentication, or from a
member of *authtok-admin* their own, every time. Only *inspect* is remembered, for
one connection until it is idle for a minute, so that a listing's further pages
and *audit --follow* do not ask again.

*org.authtok.register-self* takes the caller's own password.
*org.authtok.forward-address* is refused unless a rule of yours allows it. A yes
is remembered for that connection, for a minute.

The user *authtok* is allowed *org.freedesktop.login1.manage*, to close logins,
and to restart *authtok-drop-sudo@*_uid_*.service* and
*authtok-drop-polkit@*_uid_*.service*, which drop that user's sudo tickets and
polkit authorizations.

# LIMITS

A token has at most 8192 bytes, a password 1024, a name 255, an email address 254, and a label
256. A uid other than root may have 16 connections to the PAM socket and 64 bus
calls under way. A connection that is silent for 1 second is closed.

# FILES

_/etc/authtok/authtokd.conf_
	Optional. See *authtokd.conf*(5).

_/var/lib/authtok/store.db_
	Users, sessions and the audit trail, in SQLite. It holds no usable secret.

_/var/lib/authtok/keys.json_
	The signing keys. The first is made at the first start.

_/var/lib/authtok/replaced-\*/_
	What *authtok restore* replaced. Nothing reads it; delete it when you like.

_/var/lib/authtok-deleted/_
	A mark for each deleted Unix account, written by a hook of *userdel*(8). It
	ends the binding even if a new account gets the same name and uid. If the
	hook cannot write a mark, it prints a warning, and *userdel* still succeeds.
	Run *authtok user remove* before you use that name again.

_/run/authtokd/_
	A file for each open login and each use of sudo or polkit, so that a restart forgets
	none. The folder is the one that systemd names in *RUNTIME_DIRECTORY*.

_/run/authtok/pam.sock_
	The socket for *pam_authtok*(8).

_/run/authtok/end-login.sock_
	The socket of *authtok-end-login.socket*, which starts and stops with the
	daemon. It runs a helper, as root, that ends the processes of one login.

_/run/authtok/relay.sock_
	The socket of *authtok-relay*(8).

A backup is _store.db_, then _keys.json_, then one line of 128 bytes:
*authtok-backup 1*, the size of the first, and the SHA-256 of both in base64url.
*sqlite3 -readonly* reads it as it is.

# SEE ALSO

*authtok*(1), *authtok-relay*(8), *authtokd.conf*(5), *org.authtok.Authtok1*(5), *pam_authtok*(8)

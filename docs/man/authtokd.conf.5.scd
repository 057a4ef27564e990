authtokd.conf(5)

# NAME

authtokd.conf - configuration of authtokd

# SYNOPSIS

_/etc/authtok/authtokd.conf_

# DESCRIPTION

The file is optional. If it exists, the users *authtok* and *authtok-relay* must
be able to read it. This page shows each key with its default.

After a change, run *authtokd --check-config*, which says what is wrong, and then
*systemctl reload-or-restart authtokd*. An unknown key or a bad value stops the
daemon from starting. At a reload, the daemon keeps its old configuration if the
new one is bad.

# SYNTAX

The file is UTF-8, with any line ending. It has *[section]* lines, _key_ *=*
_value_ lines, and comment lines that start with *#* or *;*. A line that is not a
comment may hold up to 4095 bytes.

```
[tokens]
login_lifetime = 2 hours    # a comment
default_scope = "ssh, console"
```

Durations are written as in *systemd.time*(7). A unit may be in upper or lower
case, except that *M* is months and *m* is minutes. *1H 30M* is refused, since it
could mean either. The items of a list are separated by commas or spaces.

A *;* after a space always starts a comment. A value may also be in quotes, and a
*#* after a space starts a comment. There is one exception: a value that is valid
exactly as written keeps its quotes and its *#*. That can happen with keys that
take free text or a path, such as *user*, *client_id* and *ca_file*, and it causes
a warning. A *#* within a word, as in a URL, never starts a comment.

A key works only in its own section. In another section it is an error, except in
*[roles]*, *[callers]* and *[scopes]*, where any name is allowed. There it sets
nothing, and causes a warning that names the right section. A role named *user*
causes no warning.

Warnings do not stop the daemon. You see them in *authtokd --check-config*, in
*authtok doctor*, and in the journal at each start and reload.

# [tokens]

*login_lifetime* = 1h++
*access_lifetime* = 15min
	How long a login token and an access token last, if *--ttl* is not given.

*refresh_lifetime* = 7d
	How long a refresh token lasts, counted from the last rotation.

*refresh_grace* = 10s
	For how long after a refresh token is spent, one retry with it is still
	accepted. With 0, no retry is accepted.

*clock_skew* = 5s
	For how long after its expiry an access token is still accepted over the bus.
	The maximum is 30s.

*default_scope* = ssh, console, desktop
	What an issued token opens, if *--for* is not given.

*rotate_at* = ssh, console, su, sudo
	The scope in which a refresh token works at a password prompt. Add a service
	only if it is sshd, or if it runs PAM's account stage on the person's own
	terminal.

*issuer* = authtok
	The *iss* claim of tokens. Changing it makes all existing access tokens invalid.

# [accounts]

The daemon checks these keys when a token is issued, and again when it is used.

*allow_root* = no
	Whether uid 0 may have tokens.

*allow_system* = no
	Whether the account *nobody*, and accounts with a uid below *first_uid*, may
	have tokens.

*first_uid* = 1000
	The lowest uid that belongs to a person.

# [guests]

See *authtok-guest*(8). A change to the first three keys does not affect guests
that exist already.

*uid_min* = 70000++
*uid_max* = 99999
	The uids for guests, and the IDs of their groups. Each is used only once. Choose
	a range that no directory and no line of _/etc/subuid_ uses, and that is not
	below *first_uid*. A container that has only 65536 uids needs a lower range.

*home_base* = /home
	The folder that holds guests' home folders and their archives. Only root may be
	able to write in it.

*login_shell* = /bin/bash
	The shell that a guest gets when the account opens.

*keep_archives* = 0
	How long after a visit its archive is deleted. With 0, archives are deleted
	only by *authtok archive remove*.

# [sign_in]

*registration* = admin
	Who may register a user. An administrator always may. Give one or more of:

	*admin*
		Nobody else.

	*self*
		Anybody, for their own Unix account. polkit first asks for the account's
		password.

	*open*
		Anybody, for a user that has no Unix account. This also allows what
		*provider* allows.

	*provider*
		Anybody who signs in at a provider, with an account in its *domains*.

	With both *self* and *open*, a caller chooses *self* by giving the option
	_login_.

	To let only one application register people, keep *admin*, and grant it the
	polkit action *org.authtok.register*.

*scope* = ssh, console, desktop
	What every user may ask for when they sign in. By default a sign-in gets this
	whole scope except su, sudo and polkit. *authtok user set --allow* adds to it for
	one user.

*max_sessions* = 5
	How many sign-ins a user may have at once. One more ends the oldest. Issued
	tokens do not count, and this limit never ends them. Confined sign-ins are
	counted separately for each audience.

*confined* = no
	Whether a sign-in is confined, if the option _confined_ is not given. A confined
	session sees, ends and evicts only sessions of its audience. All sessions that
	are for this machine's prompts count as one audience.

*deadline* = 0
	The longest time that a sign-in lasts, however often it is refreshed. With 0,
	there is no limit.

*require_verified_email* = no
	Whether signing in requires a verified email address. Issued tokens never
	require one.

*require_totp* =
	A scope, such as *sudo*, that a sign-in opens only if it gave the code of a
	second factor. This also applies to earlier sign-ins, and to a password or a
	provider at a prompt. Issued tokens never require a code.

*code_lifetime* = 15min
	How long a code for resetting a password or verifying an address is valid, and
	how long a user has to confirm a new second factor.

# [mail]

This section and the provider sections require *authtok-relay*(8). That page
describes how to store their secrets.

*server* =
	The mail server: *smtp://*_host_*:*_port_, which requires STARTTLS, or
	*smtps://*_host_*:*_port_ for implicit TLS. Add */*_name_ to greet the server
	with that name, in place of this machine's short host name. If the key is empty,
	no mail is sent.

*tls* = yes
	Whether to use TLS. *no* is allowed only for a server at *smtp://localhost*.

*ca_file* =
	A file with the certificates to trust, in place of the system's.

*user* =++
*password_file* =
	The user name for the mail server, and the file that holds its password. The
	relay authenticates by PLAIN or LOGIN.

*from* =
	The sender's address, without a name. It is required if *server* is set.

*reset_url* =++
*verify_url* =
	A link to put in the mail for a password reset, and in the mail that verifies an
	address. *{code}* in the link is replaced by the code. For example:
	*https://notes.example.org/reset?code={code}*.

# [provider NAME]

Write one such section for each OpenID provider. There may be up to 8.

*preset* = none
	The value *google* sets the issuer, and allows for the ways in which Google
	differs from other providers. It is the default in *[provider google]*.

*issuer* =
	The provider's *https://* URL, exactly as the provider spells it. Its other URLs
	are discovered from this one.

*client_id* =++
*client_secret_file* =
	The client that you registered at the provider. A public client has no secret.

*device_client_id* =++
*device_client_secret_file* =
	A second client for the device flow, if the provider requires one.

*domains* =
	If you list any domains, only accounts in them may register, or be linked to a
	user with that user's password. The domain of a Google account is taken from the
	*hd* claim. For other providers it is taken from the verified email address.

*device_endpoint* =
	The *https://* URL at which the device flow starts, in place of the discovered
	one. GitLab requires it: _https://gitlab.com/oauth/authorize\_device_.

*redirect_port* = 0
	The port of 127.0.0.1 on which *authtok login* waits for the browser. With 0, it
	uses any free port. Set a port from 1024 to 65535 if the provider requires an
	exact redirect URL, as Okta may. Only one person at a time can then sign in by
	browser on this machine.

*trust_unverified_email* = no
	Whether to treat every address from this provider as verified. By default,
	Authentik reports every address as not verified. Set this only if nobody can
	choose their own address at the provider. Anybody who can is able to take a link
	that is waiting for another person, and then log in as that person. They can
	also pass the check of *domains*.

*ca_file* =
	A file with the certificates to trust, in place of the system's.

# [passwords]

New passwords must also satisfy *pwquality.conf*(5).

*min_length* = 8
	The minimum number of characters. If pwquality.conf requires more, that applies.

*history* = 5
	How many of a user's latest passwords cannot be used again. The current password
	counts as one.

*lockout_failures* = 5++
*lockout_time* = 15min
	After this many wrong passwords or codes in a row, the password and the second
	factor are locked for this time. The user's tokens still work. With 0 failures,
	there is no lockout.

*hash_memory_mib* = 64++
*hash_passes* = 3
	The cost of an Argon2id password hash. A weaker hash is replaced at the user's
	next successful sign-in. A stronger hash is kept. So after you lower the cost,
	the time that a refusal takes can reveal that a user with such a hash exists.

*hash_threads* = 2++
*hash_queue* = 64
	How many passwords are hashed at once, and how many may wait. One origin may fill
	half of the queue, and calls with one user's tokens an eighth. When there is no
	room, the request of whoever has the most waiting is refused at once. A password
	with accented letters takes two hashes to check, one for each Unicode spelling.

# [keys]

*algorithm* = EdDSA
	How access tokens are signed: *EdDSA*, *RS256* or *HS256*. An RS256 token is too
	long for a password prompt, so with *RS256*, tokens for prompts are signed with
	EdDSA. After a change, the old key is kept until its tokens have expired.

*hs256_secret_file* =
	A file with a secret of 32 to 2048 bytes, which the user *authtok* can read. A
	line ending at the end of the file is not part of the secret. Keep the file under
	_/etc_, since the daemon cannot see _/home_, _/root_ or _/tmp_. To change the
	secret, replace the file and run *authtok keys rotate*.

# [limits]

Each limit is a count within a window of time. It applies to each origin, or
to each user whose valid token comes with a call: see *org.authtok.Authtok1*(5). A count of 0 means no limit.

*failures* = 10++
*failures_window* = 15min
	The limit on wrong passwords and wrong codes.

*refresh_failures* = 60++
*refresh_failures_window* = 15min
	The limit on refused refreshes.

*calls* = 200++
*calls_window* = 1min
	The limit on other calls. Refused tokens have the same limit, and are counted
	separately.

*recorded_refusals* = 300++
*recorded_refusals_window* = 15min
	How many refusals are written to the audit trail and the journal. Above this
	limit, one entry a minute, with the event *flood*, stands for the rest. Wrong
	passwords, token reuse, and all requests from a root caller such as sshd are
	always recorded. A screen locker's successes with a token have the same limit,
	and are counted separately.

*mail_requests* = 10++
*mail_requests_window* = 15min
	The limit on requests for a mailed code.

*mails_per_address* = 5++
*mails_per_address_window* = 1h
	The limit on requests for a mailed code to one email address, from all origins
	together.

*refreshes_per_session* = 20000++
*refreshes_per_user* = 120000++
*refreshes_window* = 7d
	The limits on successful refreshes, over the bus and at prompts. They bound what
	one session or user can add to the store. Each password or provider sign-in that
	is accepted counts as one of the user's. Those may go a tenth beyond the limit,
	so that stolen tokens cannot keep a user from changing their password.

	The whole allowance may be used at once, and comes back evenly during the window.
	A client that refreshes every 15 minutes uses 672. *authtok user unlock* gives a
	user their whole allowance again.

*challenge_bits* = 20++
*challenge_lifetime* = 2min
	A caller who has reached a limit gets one more try by solving a hashcash
	challenge. These keys set how hard it is, and how long it is valid. Each bit
	doubles the work. With 0 bits, no challenge is offered.

# [cleanup]

Each clean-up also runs just after the daemon starts.

*blacklist_interval* = 30min
	How often the daemon deletes tokens that were replaced and have since expired,
	and applies *keep_archives*.

*interval* = 1d
	How often the daemon applies *keep_sessions* and *keep_audit*.

*keep_sessions* = 1d
	How long an ended session or an expired code is kept. After that, it is refused
	as unknown.

*keep_audit* = 90d
	How long an audit entry is kept.

*keep_refusals* = 100000
	How many refusals the audit trail holds. The oldest are deleted as new ones come.
	Successes and reuse alarms do not count, so a flood of refusals cannot push them
	out.

# [roles]

Each key is the name of a role, and its value lists the permissions that the role
gives. Further lines for the same role add to it. A role that is not listed here
gives no permissions.

```
editor = notes.read notes.write
```

# [callers]

Each key is the name of a PAM service that does not run as root. Its value lists
the Unix accounts that may check any user's token for that service. This gives
them no right for any other service.

```
nginx = www-data
postgresql = postgres
```

The token's scope must still open the service. Such a caller cannot accept
refresh tokens, tokens that are limited with *--from*, or authtok passwords. It
notices that a Unix account has expired only if it can read *shadow*(5).

# [scopes]

Each key is the name of a scope group, and its value lists the PAM services that
the group opens. The first line for a group replaces its built-in services, and
further lines add to it. A change also applies to tokens that were issued
earlier. These groups are built in:

```
ssh = sshd
console = login
desktop = gdm-password lightdm sddm plasmalogin greetd lxdm xdm
su = su su-l
sudo = sudo sudo-i
polkit = polkit-1
```

Screen lockers do not run as root, so *desktop* also opens every PAM caller that
is not root, except the services in *[callers]*. Unless you define *ssh* yourself,
it opens sshd under any *PAMServiceName*.

# SEE ALSO

*authtok*(1), *authtokd*(8), *authtok-guest*(8), *authtok-relay*(8)

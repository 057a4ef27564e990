authtokd.conf(5)

# NAME

authtokd.conf - configuration of authtokd

# SYNOPSIS

_/etc/authtok/authtokd.conf_

# DESCRIPTION

The file is optional. It has *[section]* lines, _key_ *=* _value_ lines, and
comments that start with *#* or *;*. It is UTF-8, with any line ending, and must
be readable by the users *authtok* and *authtok-relay*. A line holds up to 198 bytes.

Durations are written as in *systemd.time*(7). Lists are parted by commas or
spaces. An unknown key or a bad value stops the daemon from starting.
*systemctl reload authtokd* applies a change, and keeps the old configuration if
the new is bad. *authtokd --check-config* says what is wrong.

Each key is shown with its default.

# [tokens]

*login_lifetime* = 1h++
*access_lifetime* = 15min
	How long a token lasts without *--ttl*.

*refresh_lifetime* = 7d
	How long a refresh token lasts, counted from the last rotation.

*refresh_grace* = 10s
	How long one retry with a spent refresh token is forgiven. With 0, none is.

*clock_skew* = 5s
	How long past its expiry an access token is taken over the bus; at most 30s.

*default_scope* = ssh, console, desktop
	What an issued token opens without *--for*.

*rotate_at* = ssh, console, su, sudo
	The scope in which a refresh token works at a prompt. Add only services that
	run PAM's account stage on a terminal of the person's own, or that are sshd.

*issuer* = authtok
	The *iss* claim. Changing it ends all access tokens.

# [accounts]

These are checked when a token is issued, and again when it is used.

*allow_root* = no
	Whether uid 0 may have tokens.

*allow_system* = no
	Whether *nobody*, and accounts below *first_uid*, may.

*first_uid* = 1000
	The first uid of a person.

# [sign_in]

*registration* = admin
	Who may register, besides an administrator. *self*: anybody, for their own
	Unix account, after polkit has asked for its password. *open*: anybody, for
	a user that has no Unix account. With *self, open*, a caller chooses the
	first by the option _login_. *provider*: whoever signs in at a provider, within
	its *domains*; *open* allows that too.

*scope* = ssh, console, desktop
	What every user may ask for when they sign in. They get it by default, but
	for su, sudo and polkit. *authtok user set --allow* adds to it for one user.

*max_sessions* = 5
	How many sign-ins a user may have. One more ends the oldest. Issued tokens do
	not count, and are never ended by this.

*deadline* = 0
	How long a sign-in lasts, however often it is refreshed. With 0, for ever.

*require_verified_email* = no
	Whether signing in takes a verified address. Issued tokens do not.

*code_lifetime* = 15min
	How long a code lasts that resets a password or verifies an address.

# [mail]

This section and the next need *authtok-relay*(8), which describes the secrets.

*server* =
	*smtp://*_host_*:*_port_, which demands STARTTLS, or *smtps://*_host_*:*_port_
	for implicit TLS. A */*_name_ after it is the name to greet the server with, in
	place of the short host name. Empty: no mail is sent.

*tls* = yes
	*no* is allowed only for a server at *smtp://localhost*.

*ca_file* =
	The certificates to trust, in place of the system's.

*user* =, *password_file* =
	For authentication, by PLAIN or LOGIN.

*from* =
	The sender's address, without a name. It is required.

*reset_url* =, *verify_url* =
	A link to put in the mail, in which *{code}* is replaced, such as
	*https://notes.example.org/reset?code={code}*.

# [provider NAME]

One for each OpenID provider, up to 8.

*preset* = none
	*google*, which is the default in *[provider google]*, gives the issuer and
	allows for Google's habits.

*issuer* =
	The provider's *https://* URL, exactly as it spells it. The rest is discovered.

*client_id* =, *client_secret_file* =
	The client that is registered there. A public one has no secret.

*device_client_id* =, *device_client_secret_file* =
	Another client for the device flow, if the provider needs one.

*domains* =
	If any are given, only their accounts may register, or be linked by password.
	Google's are told by the *hd* claim, and others' by their verified address.

*device_endpoint* =
	The *https://* URL at which the device flow starts, in place of the one that
	is discovered. GitLab needs it: _https://gitlab.com/oauth/authorize\_device_.

*redirect_port* = 0
	The port of 127.0.0.1 on which *authtok login* waits for the browser, from
	1024 to 65535, for a provider that requires an exact redirect URL, as Okta
	may. Only one person on this machine can then sign in by browser at a time.
	With 0, it takes any free port.

*trust_unverified_email* = no
	Count every address from this provider as verified. Authentik by default
	says that none is. Set it only if nobody can choose their own address there:
	whoever can may take a link that awaits another person, and so log in as
	them. They can also pass *domains*.

*ca_file* =
	The certificates to trust, in place of the system's.

# [passwords]

New passwords must also satisfy *pwquality.conf*(5).

*min_length* = 8
	The fewest characters, if pwquality.conf asks for fewer.

*history* = 5
	How many of a user's passwords, the current one included, cannot be used again.

*lockout_failures* = 5++
*lockout_time* = 15min
	So many wrong passwords in a row lock the password for so long. Tokens still
	work. With 0 failures there is no lockout.

*hash_memory_mib* = 64++
*hash_passes* = 3
	The cost of Argon2id. A weaker hash is replaced at the next good login. A
	stronger one stays, so once the cost is lowered, the time that a refusal
	takes can tell that such a user exists.

*hash_threads* = 2++
*hash_queue* = 64
	How many passwords are hashed at once, and how many may wait, half of them
	from one origin. More are refused at once.

# [keys]

*algorithm* = EdDSA
	*EdDSA*, *RS256* or *HS256*, for access tokens. Those for prompts are never
	RS256, which would not fit; they are EdDSA then. After a change, the old key
	stays until its tokens have expired.

*hs256_secret_file* =
	A file that the user *authtok* can read, with a secret of 32 to 2048 bytes. A
	line ending at its end is not part of the secret. Keep it under _/etc_: the
	daemon cannot see _/home_, _/root_ or _/tmp_. To change the secret,
	replace the file and run *authtok keys rotate*.

# [limits]

These count for each origin; see *org.authtok.Authtok1*(5). A count of 0 is no
limit.

*failures* = 10, *failures_window* = 15min
	Wrong passwords.

*refresh_failures* = 60, *refresh_failures_window* = 15min
	Refused refreshes.

*calls* = 200, *calls_window* = 1min
	Other calls.

*recorded_refusals* = 300, *recorded_refusals_window* = 15min
	Refusals that reach the audit trail and the journal. Past this, one entry a
	minute, with the event *flood*, stands for the rest. Wrong passwords, reuse,
	and all that a root caller such as sshd asks are always recorded.

*mail_requests* = 10, *mail_requests_window* = 15min
	Requests for a mailed code.

*mails_per_address* = 5, *mails_per_address_window* = 1h
	The same, for each email address, whoever asks.

*challenge_bits* = 20, *challenge_lifetime* = 2min
	The hashcash challenge that buys a try past a limit. Each bit doubles the
	work. With 0 bits there is none.

# [cleanup]

Each clean-up also runs just after the daemon starts.

*blacklist_interval* = 30min
	How often replaced tokens that have expired are forgotten.

*interval* = 1d
	How often the next two are applied.

*keep_sessions* = 1d
	How long a dead session or an expired code is kept. After that it is refused as unknown.

*keep_audit* = 90d
	How long an audit entry is kept.

*keep_refusals* = 100000
	How many refusals the trail holds; the oldest go as new ones come. Successes
	and reuse alarms are not counted, so no flood pushes one out.

# [roles]

Each key is a role, and its value the permissions that it gives. Further lines
for a role add to it. A role that is not listed here gives none.

```
editor = notes.read notes.write
```

# [callers]

Each key is a PAM service that does not run as root. Its value lists the Unix
accounts that may check anybody's token for that service, and for no other.

```
nginx = www-data
postgresql = postgres
```

The token's scope must still open the service. Such a caller cannot take refresh
tokens, tokens that are limited with *--from*, or authtok passwords. Unless it can
read *shadow*(5), it does not notice that a Unix account has expired.

# [scopes]

Each key is a scope group, and its value the PAM services that it opens. The
first line for a group replaces what is built in, and further lines add to it. A
change also applies to tokens that were issued before.

```
ssh = sshd
console = login
desktop = gdm-password lightdm sddm plasmalogin greetd lxdm xdm
su = su su-l
sudo = sudo sudo-i
polkit = polkit-1
```

*desktop* also opens every PAM caller that is not root, which is how screen
lockers run, except those that *[callers]* names. Unless you define *ssh*
yourself, it opens sshd under any *PAMServiceName*.

# SEE ALSO

*authtok*(1), *authtokd*(8), *authtok-relay*(8)

authtok(1)

# NAME

authtok - issue and revoke login tokens, and sign in

# SYNOPSIS

*authtok* _command_ [_option_]...

*authtok help* [_command_]

# DESCRIPTION

*authtok* sends your requests to *authtokd*(8) over the system bus. It reads
secrets from a prompt or from standard input, never from an argument. It prints
errors as text on standard error.

Root may run every command. Any user may list and revoke their own sessions. For
other administration, polkit asks for a password: members of the group
*authtok-admin* give their own, and other users give an administrator's.

*authtok help* lists the commands by task, and *authtok --version* prints the
version. Every command takes these options:

*--help*
	List the command's options. *authtok help* _command_ does the same.

*--json*
	Print JSON. Times are in Unix seconds, and empty members may be left out.

*--no-pager*
	Do not show long output in a pager. See *OUTPUT ON A TERMINAL*.

# TOKENS

*issue* _user_ [_option_]...
	Make a token for a Unix account. The token alone goes to standard output,
	and a summary goes to standard error. The first token for an account also
	creates an authtok user, and binds that user to the account. JSON: a session,
	with the added member _token_.

	*--for* _scope_
		What the token opens: scope groups and PAM service names, separated by
		commas. The default is *ssh,console,desktop*. See *SCOPES*.

	*--ttl* _duration_
		How long the token lasts, written as in *systemd.time*(7): *90s*, *2h*,
		*1h 30min*, *7d*. The default is 1 hour for a login token, and 15 minutes
		for an access token. A refresh token lasts 7 days from its last use, so it
		can be renewed without end unless *--ttl* sets one.

	*--end-at-expiry*
		When the token expires, close the logins that it opened.

	*--uses* _n_
		How many times the token may answer a password prompt.

	*--from* _cidr_
		The addresses or networks from which the token works, separated by commas.
		Such a token is refused wherever no address is known: at a console, at a
		screen locker, by su and sudo, and by *verify*.

	*--label* _text_
		A note of up to 256 bytes, which listings show.

	*--kind* *login*|*access*|*refresh*
		A *login* token, the default, is made to be typed. Case, dashes and spaces
		do not matter. O may stand for 0, and I or L for 1. A typing error does not
		count as a use.

		An *access* token is a signed JWT of up to 500 bytes. That is too long for
		xsecurelock, and for sudo before version 1.9.

		A *refresh* token works once, at sshd, login, su or sudo. Each use shows
		the next token. If a spent token is used again, the session is revoked. See
		*SSH*, and _/usr/share/doc/authtok/rotation.md_.

		You may paste any token with quotes, brackets or punctuation around it, but
		not together with other words.

	*--guest*
		Make the Unix account, and close it when its last session expires or is
		revoked. An account that authtok did not make is refused. For a name that is
		a guest's already, this option is implied. A closed guest gets the same uid
		and a new home folder. See *GUESTS*. JSON: the added member _guest_.

	*--group* _group_
		Put the guest in this local group until the account closes. It may be
		repeated.

	*--keep-home*
		Give a closed guest the home folder of their last visit. Whatever they left
		in it works again, such as SSH keys, user units and lines in _.profile_.

*verify* [*--audience* _name_] [*--permission* _name_]
	Check the token on standard input, and show its claims. This does not use the
	token up. The options require that the token was made for that audience, or
	that its user has that permission.

# SESSIONS

A session has an ID of 36 characters. Its last 8 characters are its short ID,
which is what a terminal shows. Where a command takes an _id_, give the whole
ID, the short ID, or the first 4 or more characters of the whole ID. If the text
fits more than one session, the command does nothing and says so. A text that is
both the start of one ID and the end of another means the first.

*sessions* [*--user* _user_ | *--all-users*]
	List sessions and their open logins. By default it lists your own. A session
	that has ended stays in the list while it has an open login. JSON: an array of
	sessions, as described in *org.authtok.Authtok1*(5).

	The column *TOTP* marks the sessions that gave a second factor, and *CONFINED*
	those that are confined. A column that marks no session is left out.

*revoke* _id_ | *--user* _user_ | *--all* | *--token-stdin*
	End one session, all sessions of a user, all of your own sessions, or the
	session of the token on standard input. JSON: a revocation, as described in
	*org.authtok.Authtok1*(5).

	*revoke* also closes the logins that those sessions opened, and drops the
	authentication that sudo and polkit remember from them. If it cannot close
	something, it prints a warning and still succeeds: the sessions are revoked,
	and the daemon tries again. It cannot remove an SSH key or a cron job that the
	holder of the token added. See _/usr/share/doc/authtok/closing-logins.md_.

	Revoking a guest's last session also closes their account. If that fails,
	*revoke* names the step and exits with status 3. The daemon tries again.

	*--keep-current*
		With *--all*: keep your saved sign-in, and the session that opened the
		login you are in.

	*--keep-running*
		Leave the logins open. This requires an administrator. It is refused for a
		guest's last session.

	*--terminate-user*
		Also end all of the user's other logins, and their *systemd --user*
		services.

# USERS

*user add* _name_ [*--email* _address_] [*--email-verified*] [*--role* _role_]... [*--allow* _scope_] [*--link* _link_] [*--password-stdin*] [*--no-login*]
	Add a user, and bind it to the Unix account of the same name. With
	*--no-login* the user is bound to no account, and is for applications only.
	The other options are those of *user set*.

*user set* _name_ _option_...
	Change a user.

	*--email* _address_, *--role* _role_..., *--allow* _scope_
		Replace the email address, the roles, or the extra scope that the user may
		ask for at sign-in. An empty value removes the setting.

	*--add-role* _role_, *--remove-role* _role_
		Add or remove one role.

	*--email-verified*
		Mark the address as verified, without sending mail.

	*--link* _provider_:_address_
		The first person who signs in at that provider with that verified address
		becomes this user. This replaces any other link of the user to the provider.

	*--unlink* _provider_
		Remove the user's link to that provider.

	*--password-stdin*, *--no-password*
		Set the password from standard input, or remove it. Both end the user's
		sign-ins, and remove the provider links that were made with a password.
		Tokens from *issue* stay valid.

	*--no-totp*
		Remove the user's second factor and recovery codes. Use this for a user who
		has lost both, after you have checked who is asking.

	*--login*, *--no-login*
		Bind or unbind the Unix account. Both end all of the user's sessions.

		A user may belong to somebody other than the account's owner if it was
		registered openly, if it was unbound, or if its account was deleted. So
		binding such a user gives it a new ID, and clears its password, email
		address, links, roles and extra scope.

*user list*
	List the users. JSON: for each user _id_, _name_, _email_, _email_verified_,
	_roles_, _permissions_, _allow_, _uid_, _has_password_, _has_totp_,
	_locked_until_, _disabled_, _created_at_ and _guest_.

*user show* _name_
	Show one user. JSON: the members of *user list*, and also _identities_,
	_recovery_codes_left_, _sessions_ and _binding_. The last is *ok*, or the
	reason why the user's tokens would be refused.

*user reset* _name_
	Print a code with which the user can run *reset*. The code alone goes to
	standard output. JSON: _code_, _user_ and _expires_at_.

*user import* _file_ [_option_]...
	Add the users of a CSV, JSON, htpasswd or shadow file, with their password
	hashes. Either all of them are added, or none. Users whom the file marks as
	inactive, banned or deleted are added disabled. If _file_ is *-*, it reads
	standard input. JSON: _dry_run_, _added_, _disabled_ (of those added),
	_unchanged_, _skipped_, _still_enabled_ (of those skipped, the enabled users
	whom the file disables), _left_out_, _without_hash_ and _faults_.
	Each fault has _line_ and _error_. See
	_/usr/share/doc/authtok/import.md_.

	*--dry-run*
		Check everything, and add nobody.

	*--login*
		Bind each user to the Unix account of the same name.

	*--skip-existing*
		Skip users who exist already and differ from their line.

	*--encoding* _charset_
		The encoding of the file, if it is not UTF-8, UTF-16 or Windows-1252.

	*--column* _title_=_as_
		Read the column _title_ as if its title were _as_, for example
		*pw=hash* or *status=active*. May be repeated.

	*--ignore-column* _title_
		Leave out this column. May be repeated.

*user unlock* _name_
	End a lockout that wrong passwords or codes caused, and clear the user's count
	of refreshes. When root runs it, it also ends a *pam_faillock*(8) lock on the
	Unix account.

*user disable* _name_
	Revoke all of the user's sessions, and allow no new ones. The Unix password
	and SSH keys go on working.

*user enable* _name_
	Allow a disabled user new sessions. The revoked tokens do not come back. The
	Unix password and SSH keys are not changed.

*user remove* _name_
	Delete the user and their sessions. The Unix account stays, unless it is a
	guest's. A guest's archives stay. If an account was deleted and created again,
	remove its old user before you issue tokens for it.

# GUESTS

When a guest's account closes, it expires in *shadow*(5), all its processes end,
and it loses its groups, lingering and sudo tickets. Its home folder, crontab and
at jobs go to an archive that only root can read. Files outside the home folder
stay, and so does anything that the guest did as root. See
_/usr/share/doc/authtok/guests.md_.

*user list*, *user show* and *status* show each guest as *open* or *closed*. A guest
that should be closed and is not yet is *closing*.

*archive list* [*--user* _user_]
	List the archives, one for each visit. JSON: an array of archives, as described
	in *org.authtok.Authtok1*(5).

*archive remove* _archive_
	Delete an archive and all that is in it. This cannot be undone.

# SIGNING IN

An authtok password is separate from the Unix password. Without a terminal,
these commands read passwords from standard input, one on each line. The option
*--password-stdin* states that explicitly. When a command reaches a rate limit,
it solves the daemon's challenge and tries once more.

*register* [_email_ | *--email* _email_] [*--name* _name_] [*--login*] [*--password-stdin*]
	Create a user with a password, if the key *registration* in *authtokd.conf*(5)
	allows it. *--login* binds the user to the Unix account of that name. With
	*registration = self*, any caller except root registers their own account,
	unless *--name* names another.

*login* [_name_] [_option_]... [*--password-stdin*]
	Sign in with a user name or an email address, and save the sign-in. The
	default name is that of your Unix account. A sign-in that was saved earlier is
	ended.

	If you have a second factor, the command then asks for a code. Without a
	terminal, it reads the code from the next line of standard input. See
	*YOUR OWN USER*.

	*--kind* *refresh*|*login*|*access*
		With *login* or *access*, print one token and save nothing. Use this to get
		a token for a screen locker or a console.

	*--ttl* _duration_
		When the session ends at the latest. A login token lasts at most 7 days,
		and an access token at most 15 minutes.

	*--for* _scope_, *--uses* _n_, *--label* _text_
		As for *issue*.

	*--audience* _name_
		Make the token for this application. It then answers no password prompt.

	*--confined*
		Let the session list and end only those of your sessions that have the same
		audience. Use this for a token that you hand to an application.

	*--provider* _provider_
		Sign in through an OpenID provider. *authtok* opens *$BROWSER*, or
		*xdg-open* on a local desktop. Otherwise it shows a URL and a code. If you
		give a _name_, it asks for that user's password, and links the user to your
		account at the provider. See _/usr/share/doc/authtok/providers.md_.

	*--device*
		With *--provider*: show a URL and a code, and open no browser.

*reset* [_email_]
	Set a forgotten password, with a code. On a terminal, the command asks for
	whatever it still needs. Without a terminal it takes two runs. With _email_, it
	only requests the mail. Without _email_, it reads the code and then the new
	password from standard input. JSON: _reset_. See
	_/usr/share/doc/authtok/mail.md_.

*verify-email* [_email_]
	Verify your email address, with a code. It works like *reset*, except that it
	reads no new password. JSON: _email_verified_.

*token*
	Print a valid access token, and refresh the sign-in first if that is needed.
	It is safe to run many of these at once.

*refresh*
	Rotate the saved tokens now. If the sign-in has been refreshed too often, the
	command says when to try again, and the saved tokens stay valid.

*whoami*
	Show the user who is signed in, with the number of recovery codes left. It
	also says if this sign-in gave a code, and if it is confined. JSON: the user,
	with the added members _second_factor_ and _confined_ where they are true.

*logout*
	End the saved sign-in.

*passwd* [*--password-stdin*]
	Change your authtok password. This ends all your other sessions, and removes
	the provider links that you made with the password. If you have a second
	factor, your sign-in must have given a code. If it has not, run *login* again.

# YOUR OWN USER

These commands use your saved sign-in, so run *login* first.

A second factor is an authenticator app that shows a new 6-digit code every 30
seconds (TOTP). Each code works once, so wait for the next one if you have just
used it. Except in *totp enable* and *totp confirm*, you may give a recovery code
instead. On a terminal you get three tries. Without a terminal, the code is the
line of standard input after the password, or the first line if the command reads
no password.

*totp enable* [*--issuer* _text_] [*--password-stdin*]
	Turn your second factor on. The command asks for your password, shows a QR code
	and its secret, and asks for a code from the app. It then prints ten recovery
	codes, which alone go to standard output if that is a file or a pipe. *Keep
	them in a safe place*: they are not shown again. Each works once.

	The QR code is black on white, whatever the terminal's colours. If the terminal
	is too narrow or there is none, the command prints the *otpauth:* URI instead.

	If standard input is not a terminal, the command reads the password, prints the
	secret and the URI, and stops. The second factor is off until you run
	*totp confirm*. JSON: _secret_, _uri_, _expires_in_ and _has_totp_ (false). On a
	terminal, the JSON is that of *totp confirm*.

	*--issuer* _text_
		The name under which the app lists the entry. The default is the audience of
		your sign-in, or else the host name.

*totp confirm*
	Read a code from the app, turn the second factor on, and print the recovery
	codes. By default you have 15 minutes after *totp enable* to do this. JSON:
	_recovery_codes_ and _has_totp_ (true).

*totp disable*
	Read a code, and remove your second factor and recovery codes. To get new
	recovery codes or move to another app, run this and then *totp enable*. If you
	have lost the app and the recovery codes, ask an administrator to run
	*user set --no-totp*. JSON: the user.

*change-email* _email_ [*--password-stdin*]
	Change your email address. This requires your password, and a code if you have
	a second factor. The new address is not verified. If mail is set up, it is sent
	a code for *verify-email*. If you registered yourself under the old address
	as your name, your name changes too. JSON: the user.

*unregister* [*--yes*] [*--password-stdin*]
	Delete your user, end all its sessions, and delete the saved sign-in. This
	cannot be undone. It requires your password, and a code if you have a second
	factor. Your Unix account stays. On a terminal the command first asks whether
	to go on, unless you give *--yes*. JSON: _name_ and _deleted_.

# SSH

*ssh* *--save* | *--forget* [_ssh-argument_]... _destination_
	*--save* reads a token and saves it. It is saved for the user, host, port and
	*HostKeyAlias* that result from these arguments and your *ssh_config*(5).
	*--forget* deletes the saved token.

*ssh* [_ssh-argument_]... _destination_ [_command_]
	Run *ssh*(1), answer its password prompt with the saved token, and save the
	next token. The output and the exit status are those of ssh. This requires no
	daemon on the local machine. If no token is saved, it runs plain ssh.

	The token is never sent to a jump host, and never answers any other question.
	You are asked those questions yourself, unless *BatchMode* is set. SSH keys are
	tried first, and each prompt gets one try. If the token is refused, you are not
	asked for a password. Save another token, delete this one with *--forget*, or
	use plain ssh. If two machines have the same host name, tell them apart with
	*HostKeyAlias*.

	The token is sent even if an *-o* option turns password prompts off, as Ansible
	does. It is not sent by an authentication method that *ssh_config*(5) turns
	off.

	*authtok-ssh* is the same as *authtok ssh*. Use it with programs that take the
	name of an ssh program, but no arguments for it.

```
export GIT_SSH_COMMAND="authtok ssh"
rsync -e "authtok ssh" -a notes/ host:notes/
scp -S authtok-ssh notes.txt host:
ANSIBLE_SSH_EXECUTABLE=authtok-ssh ansible all -m ping
```

# SUDO

*authtok-askpass* answers *sudo -A* with an access token from your sign-in. An
administrator must first allow that with *user set --allow sudo*, and you must
ask for the scope when you sign in. *Any login under your uid can then use sudo
with your rights*, until you run *authtok logout*.

```
authtok login --for sudo
export SUDO_ASKPASS=/usr/bin/authtok-askpass
sudo -A apt upgrade
```

# KEYS

*keys list*
	List the signing keys.

*keys jwks*
	Print the public keys as a JSON Web Key Set.

*keys rotate* [*--drop-old*]
	Sign with new keys from now on. The old keys still verify their tokens, until
	those have expired. With *--drop-old*, the access tokens of the old keys stop
	working at once. Their sessions can still be refreshed.

# MONITORING AND MAINTENANCE

*status*
	Show on one screen: the reuse alarms of the last 7 days, the users with the
	most logins and sessions, sign-ins and failures for each hour of the last day,
	guests, lockouts, and the origins with the most failures.

*audit* [_option_]...
	Show the daemon's decisions, oldest first. By default it shows the latest 50.
	With *--json* or *--since*, it shows all that match. *authtokd*(8) lists the
	events and reasons. JSON: an array of entries with _id_, _time_, _event_,
	_outcome_ (*ok* or *refused*), _reason_, _user_, _session_id_, _service_,
	_origin_ and _detail_.

	*--user* _user_, *--event* _event_, *--origin* _origin_, *--reason* _reason_, *--refused*
		Show only the entries that match all of the filters you give.

	*--since* _time_, *--until* _time_
		Show only the entries from that time on, or before that time. A _time_ is an
		age such as *2h*; a local time such as *today*, *yesterday*, *14:30* or
		*2030-01-31 14:30*; or *@* followed by Unix seconds.

	*--limit* _n_
		Show only the latest _n_ entries.

	*--follow*
		Show the latest 10 entries, and then new ones as they come. JSON: one object
		on each line.

*metrics*
	Print figures in Prometheus's text format: logins, token checks and refreshes
	by result, how long they took, token reuse, lockouts, users, sessions, open
	logins and guests. The counters start from zero when the daemon starts.

*doctor* [_option_]...
	Look for faults, and print the fix for each. It checks the directory of Unix
	accounts, sshd, the PAM stacks, the configuration, the store, bindings, the
	clock, the daemon, logind, polkit, the systemd units that revoking requires,
	the relay, and the guests. It also finds users whose email addresses differ
	only in their Unicode spelling, and second factors that no longer work because
	_keys.json_ was lost. It works while the daemon is down. Most checks require
	root.
	JSON: an array of findings with _check_, _result_ (*ok*, *skipped*, *warning* or
	*fault*), _message_ and _fix_.

	*--service* _service_
		Check only this PAM service. *ssh* means whichever service sshd uses.

	*--user* _user_
		With *--service*: read a token from standard input, and say why a login with
		it would fail there. This does not use the token up.

		*doctor* then applies sshd's *AllowUsers* and similar settings, and checks
		the shell and sudoers. It also runs the PAM modules that only allow or
		refuse: pam_access, pam_faillock, pam_listfile, pam_localuser, pam_nologin,
		pam_securetty, pam_shells, pam_succeed_if and pam_usertype, and the account
		stage of pam_ldap, pam_sss, pam_time, pam_unix and pam_winbind. These modules
		may log a refusal. It assumes that every other module allows the login.

	*--from* _address_
		With *--user*: check as if the login came from this address.

	*--locker*
		With *--user*: treat the service as a screen locker. Use this for a locker
		that *doctor* does not know by name.

*backup* _file_
	Copy the store and the keys, as they are at one moment, to a file of mode
	0600. This requires root. It works whether or not the daemon is running.

*restore* _file_ [_option_]...
	Check the backup, stop the daemon, and move the current store and keys to a
	folder _replaced-\*_ beside them. Then put the backup in their place, and start
	the daemon. All sessions are revoked, and their logins are closed.

	*--keep-sessions*
		Keep the sessions that were live at the time of the backup, even those that
		were revoked since.

	*--check*
		Only check the backup.

# SCOPES

[[ *Group*
:[ *Opens*
|  ssh
:  sshd, whatever its *PAMServiceName*
|  console
:  login
|  desktop
:  display managers, and screen lockers (every PAM caller that is not root)
|  su
:  su, su -
|  sudo
:  sudo and sudo-rs, also with -i
|  polkit
:  polkit's prompt, as for pkexec and run0

Any other word in a scope is the name of one PAM service. You can change the
groups in *authtokd.conf*(5). A token only proves who the user is: sudoers still
decides what they may run.

# OUTPUT ON A TERMINAL

On a terminal, tables are fitted to its width. The least useful columns are
shortened or left out first, and a note names those that were left out. Long
messages wrap between words, but a line that you are meant to copy stays whole.
Sessions are shown by their short IDs.

If the output of *sessions*, *audit*, *doctor*, *user list*, *archive list* or *help*
is longer than the screen, a pager shows it. Tokens, prompts and *audit --follow*
are never paged.

None of this applies to JSON, or to output that goes to a pipe or a file. To see
every column and whole IDs, use a pipe:

```
authtok sessions --all-users | cat
```

# ENVIRONMENT

*AUTHTOK_PAGER*, *PAGER*
	The pager, as a shell command. The first of these that is set is used. If
	neither is set, *less*(1) is used, or else *more*(1). An empty value or *cat*
	turns paging off, and so does *TERM=dumb*.

*AUTHTOK_LESS*
	The options for less. The default is *FRXMK*.

*AUTHTOK_PAGERSECURE*
	Whether the pager runs in secure mode, in which less cannot open files or start
	programs. If this is not set, secure mode is used under sudo, pkexec and doas,
	under another uid than that of the login, and for root outside any login. Only
	less is then used, whichever pager you chose. With *1*, your pager is run with
	*LESSSECURE=1*. With *0*, secure mode is off.

*COLUMNS*, *LINES*
	The size of the terminal, in place of the size that it reports. If the size is
	not known, nothing is fitted or paged.

*NO_COLOR*
	If this is not empty, *status* and *doctor* use no colour, even on a terminal.
	Nor does *totp enable*, whose QR code may then scan only on a dark background.

# FILES

_$XDG_STATE_HOME/authtok/_, by default _~/.local/state/authtok/_
	Your saved sign-in and tokens, in files of mode 0600. Any login under your uid
	can read them.

# EXIT STATUS

*0*
	Success.

*1*
	The request was refused, or a fault was found.

*2*
	The command line is wrong.

*3*
	The daemon is unavailable, or a guest could not be opened or closed.

# EXAMPLES

Give alice two hours of ssh from one network, and bob one login at the console:

```
authtok issue alice --for ssh --ttl 2h --from 192.0.2.0/24
authtok issue bob --for console --uses 1
```

Let a contractor in, who has no account:

```
authtok issue contractor --guest --group sudo --for ssh,sudo --ttl 2h
```

Turn a second factor on from a script, and sign in with it later:

```
authtok totp enable --json < password | jq -r .secret > secret
oathtool --totp -b - < secret | authtok totp confirm > recovery-codes

{ cat password; oathtool --totp -b - < secret; } | authtok login
```

List alice's sessions, and end all of them:

```
authtok sessions --user alice
authtok revoke --user alice
```

# SEE ALSO

*authtok-guest*(8), *authtokd*(8), *authtokd.conf*(5), *org.authtok.Authtok1*(5), *pam_authtok*(8)

authtok(1)

# NAME

authtok - issue and revoke login tokens, and sign in

# SYNOPSIS

*authtok* _command_ [_option_]...

# DESCRIPTION

*authtok* asks *authtokd*(8) over the system bus. Every command takes *--help*
and *--json*. In JSON, times are Unix seconds and what is empty may be left out.
Errors go to standard error, as text. Secrets are read from a prompt or from
standard input, never from an argument.

Root may do everything. Anybody may list and revoke their own sessions. For the
rest, polkit asks members of the group *authtok-admin* for their own password,
and others for an administrator's.

# TOKENS

*issue* _user_
	Make a token for a Unix account. The token alone goes to standard output,
	and a summary to standard error. The first token for an account makes its
	user, and binds that user to the account. JSON: a session, with _token_.

	*--for* _scope_
		What it opens: groups and PAM service names, parted by commas. The
		default is *ssh,console,desktop*. See *SCOPES*.

	*--ttl* _duration_
		How long it lasts, as in *systemd.time*(7): *90s*, *2h*, *1h 30min*,
		*7d*. The default is 1 hour, and 15 minutes for an access token. A
		refresh token lasts 7 days from its last use, and has no end unless this
		gives one.

	*--end-at-expiry*
		Close its logins when it expires.

	*--uses* _n_
		How many times it may answer a prompt.

	*--from* _cidr_
		The addresses or networks that it works from, parted by commas. It is
		then refused wherever no address is known: at a console, at a locker,
		by su and sudo, and by *verify*.

	*--label* _text_
		A note for listings, of up to 256 bytes.

	*--kind* *login*|*access*|*refresh*
		A login token is made to be typed: case, dashes, spaces, O for 0, and I
		or L for 1 do not matter, and a typing error costs no use. An access
		token is a signed JWT of up to 500 bytes, too long for xsecurelock and
		for sudo before 1.9. A refresh token works once, at sshd, login, su and
		sudo, and each use shows the next; a spent one that comes back revokes
		the session. See *SSH*, and _/usr/share/doc/authtok/rotation.md_.

		Any token may be pasted with quotes, brackets or punctuation around it,
		but not with other words.

*verify* [*--audience* _name_] [*--permission* _name_]
	Check the token on standard input, and show its claims. This spends nothing.

# SESSIONS

*sessions* [*--user* _user_ | *--all-users*]
	List sessions, by default your own, and their open logins. One that has ended
	is listed for as long as it has a login. JSON: an array of sessions, as in
	*org.authtok.Authtok1*(5).

*revoke* _id_ | *--user* _user_ | *--all* [*--keep-current*] | *--token-stdin*
	End one session, all of a user's, all of your own, or that of the token on
	standard input. An _id_ may be cut to 4 or more characters, if that is
	unique. *--keep-current* keeps your saved sign-in, and the session that opened
	this login. JSON: a revocation, as in *org.authtok.Authtok1*(5).

	It also closes the logins that those sessions opened, and drops what sudo and
	polkit remember of them. What it could not close is a warning,
	not an error: the revocation holds, and the daemon tries again. It cannot
	undo an SSH key or a cron job that the holder added. See
	_/usr/share/doc/authtok/closing-logins.md_.

	*--keep-running*
		Leave the logins open. This takes an administrator.

	*--terminate-user*
		Also end all of the user's logins, and their *systemd --user* services.

# USERS

*user add* _name_ [*--email* _address_] [*--role* _role_]... [*--allow* _scope_] [*--password-stdin*] [*--no-login*] [*--email-verified*] [*--link* _link_]
	Add a user, bound to the Unix account of that name unless *--no-login*.

*user set* _name_ _option_...
	*--email* _address_, *--role* _role_..., *--allow* _scope_
		Replace the email, the roles, or what the user may ask for at sign-in
		beyond the usual. An empty value removes it.

	*--add-role* _role_, *--remove-role* _role_
		Change one role.

	*--email-verified*
		Call the address verified, without mail.

	*--link* _provider_:_address_, *--unlink* _provider_
		Let whoever first signs in there with this verified address be the user,
		in place of any other link to that provider; or remove the link.

	*--password-stdin*, *--no-password*
		Either ends the user's sign-ins, and the links that were made with a
		password. Issued tokens stay.

	*--login*, *--no-login*
		Bind or unbind the Unix account, which ends all sessions. The name may
		have been somebody else's if it was registered openly, was unbound, or
		its account was deleted. Binding such a user gives it a new ID, and
		clears the password, email, links, roles and allowed scope.

*user list*, *user show* _name_
	JSON: _id_, _name_, _email_, _email_verified_, _roles_, _permissions_, _allow_, _uid_,
	_has_password_, _locked_until_, _disabled_ and _created_at_. *show* adds
	_identities_, _sessions_, and _binding_: *ok*, or why tokens would be refused.

*user reset* _name_
	Print a code for *reset*, alone on standard output. JSON: _code_, _user_ and
	_expires_at_.

*user import* _file_ [*--dry-run*] [*--login*] [*--skip-existing*] [*--encoding* _charset_]
	Add the users of a CSV, htpasswd or shadow file, with their password hashes:
	all, or none. *-* is standard input. *--login* binds their Unix accounts. JSON:
	_dry_run_, _added_, _unchanged_, _skipped_, _left_out_, _without_hash_, and _faults_, each with
	_line_ and _error_. See _/usr/share/doc/authtok/import.md_.

*user unlock* _name_
	End a lockout after wrong passwords. As root, it also ends a lock of
	*pam_faillock*(8) on the Unix account.

*user disable* _name_, *user enable* _name_
	Disabling also revokes every session, so enabling brings no token back.
	Neither touches the Unix password or SSH keys.

*user remove* _name_
	Delete the user and their sessions. The Unix account stays. Do this before
	issuing tokens for an account that was deleted and made again.

# SIGNING IN

An authtok password is not the Unix password. Without a terminal, passwords are
read from standard input, a line each; *--password-stdin* says so explicitly.
Past a rate limit, these commands solve the daemon's challenge and try once
more.

*register* [_email_] [*--name* _name_] [*--login*]
	Get a user with a password, as far as *registration* in *authtokd.conf*(5)
	allows. Under *self*, anybody but root registers their own account unless
	*--name* names another.

*login* [_name_] [*--for* _scope_] [*--kind* _kind_] [*--ttl* _duration_] [*--uses* _n_] [*--audience* _name_] [*--label* _text_]
	Sign in by name or email, by default as your own account, and save the
	sign-in. One that was saved before is ended. With *--kind login* or *access*, print one
	token and save nothing: that is how to get one for a locker or a console.
	*--ttl* cannot take those two past 7 days and 15 minutes.

*login* [_name_] *--provider* _provider_ [*--device*] [_option_]...
	The same, through an OpenID provider. It opens *$BROWSER*, or *xdg-open* on a
	local desktop; otherwise, or with *--device*, it shows a URL and a code. With
	_name_ it asks for that user's password, and links the two. See
	_/usr/share/doc/authtok/providers.md_.

*reset* [_email_], *verify-email* [_email_]
	Set a forgotten password, or verify an address, with a code. On a terminal
	they ask for what they lack. Elsewhere, with _email_ they only ask for the
	mail, and without it they read the code and then any password. JSON: _reset_ or
	_email_verified_. See _/usr/share/doc/authtok/mail.md_.

*token*
	Print a valid access token, refreshing if need be. It is safe to run many at
	once.

*refresh*, *whoami*, *logout*
	Rotate the saved tokens now; show the user; end the sign-in.

*passwd*
	Change the password, which ends all your other sessions, and the provider
	links that you made with it.

# SSH

*ssh --save* [_ssh-argument_]... _destination_
	Read a token, and keep it for the user, host, port and *HostKeyAlias* that
	these arguments and your *ssh_config*(5) lead to. *--forget* deletes it.

*ssh* [_ssh-argument_]... _destination_ [_command_]
	Run *ssh*(1), answer its password prompt with the saved token, and keep the
	successor. Output and exit status are those of ssh. It needs no daemon on
	this machine. With no token saved, it is plain ssh.

	The token goes to no jump host, and to no other question; those are put to
	you, unless *BatchMode* is set. Keys are tried first, and each prompt is
	given one try. If the token is refused, you are not asked for a password:
	save another, *--forget* it, or use plain ssh. Where two machines have one
	host name, tell them apart with *HostKeyAlias*.

	The token is sent even if *-o* turns password prompts off, as Ansible does,
	but not by a method that *ssh_config*(5) turns off.

	*authtok-ssh* is the same, for programs that take no arguments with it.

```
export GIT_SSH_COMMAND="authtok ssh"
rsync -e "authtok ssh" -a notes/ host:notes/
scp -S authtok-ssh notes.txt host:
ANSIBLE_SSH_EXECUTABLE=authtok-ssh ansible all -m ping
```

# SUDO

*authtok-askpass* answers *sudo -A* with an access token from your sign-in. An
administrator must allow that with *user set --allow sudo*, and you must ask for
it. *Any login as your uid can then use sudo as you can*, until *authtok logout*.

```
authtok login --for sudo
export SUDO_ASKPASS=/usr/bin/authtok-askpass
sudo -A apt upgrade
```

# KEYS

*keys list*, *keys jwks*
	Show the signing keys, or their public halves as a JSON Web Key Set.

*keys rotate* [*--drop-old*]
	Sign with new keys. The old ones verify until their tokens have expired.
	With *--drop-old* those access tokens end now; sessions can still refresh.

# RUNNING IT

*status*
	One screen: reuse alarms of the last 7 days, the users with most logins and
	sessions, sign-ins and failures for each hour of the last day, lockouts, and
	the origins that fail most.

*audit* [_filter_]... [*--limit* _n_] [*--follow*]
	Show decisions, oldest first: the latest 50, or with *--json* or *--since*
	all. *authtokd*(8) lists the events and reasons. JSON: an array of _id_,
	_time_, _event_, _outcome_ (*ok* or *refused*), _reason_, _user_,
	_session_id_, _service_, _origin_ and _detail_.

	*--user* _user_, *--event* _event_, *--origin* _origin_, *--reason* _reason_, *--refused*
		Show only entries that match each of those given.

	*--since* _time_, *--until* _time_
		An age such as *2h*; *today*, *yesterday*, *14:30*, *2030-01-31 14:30* in
		local time; or *@* and Unix seconds.

	*--follow*
		Show the latest 10, and then new ones as they come. JSON: one object a
		line.

*metrics*
	Print, in Prometheus's text format, logins, verifies and refreshes by result,
	how long they took, reuse, lockouts, users, sessions and open logins. Counters
	start again with the daemon.

*doctor* [*--service* _service_ [*--user* _user_ [*--from* _address_] [*--locker*]]]
	Check the directory, sshd, the PAM stacks, the configuration, the store,
	bindings, the clock, the daemon, logind, polkit, the units that revoking
	needs, and the relay. Print the fix for each fault. It works while the daemon
	is down. Most checks require root.

	With *--service* it checks that PAM service alone; *ssh* stands for whichever
	service sshd uses. With *--user* too, it says why a login with the token on
	standard input would fail there, and spends nothing. It then applies sshd's
	*AllowUsers* and the like, checks the shell and sudoers, and runs those PAM
	modules that only judge: pam_access, pam_faillock, pam_listfile, pam_localuser,
	pam_nologin, pam_securetty, pam_shells, pam_succeed_if and pam_usertype, and
	the account stage of pam_ldap, pam_sss, pam_time, pam_unix and pam_winbind.
	These may log a refusal. Any other module is taken to pass.

	*--locker* is for a screen locker that it does not know by name. JSON: an
	array of _check_, _result_ (*ok*, *skipped*, *warning* or *fault*), _message_
	and _fix_.

*backup* _file_
	Copy the store and the keys, as of one moment, to a file of mode 0600. This
	takes root, and works whether or not the daemon runs.

*restore* _file_ [*--check*] [*--keep-sessions*]
	Check the backup, stop the daemon, move the store and keys to a folder
	_replaced-\*_ beside them, put the backup in their place, and start the daemon.
	All sessions are revoked, and their logins closed. *--keep-sessions* keeps
	those that were live at the time, even if they were revoked since. *--check*
	only checks.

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

Any other word is the name of one PAM service. *authtokd.conf*(5) can change the
groups. A token only authenticates: sudoers still decides.

# ENVIRONMENT

*NO_COLOR*
	If it is not empty, *status* and *doctor* use no colour, even on a terminal.

# FILES

_$XDG_STATE_HOME/authtok/_, by default _~/.local/state/authtok/_
	Saved credentials, in files of mode 0600. Any login as your uid can read
	them.

# EXIT STATUS

*0* done; *1* refused, or a fault was found; *2* usage; *3* the daemon is
unavailable.

# EXAMPLES

Two hours of ssh from one network, and one login at the console:

```
authtok issue alice --for ssh --ttl 2h --from 192.0.2.0/24
authtok issue bob --for console --uses 1
```

# SEE ALSO

*authtokd*(8), *authtokd.conf*(5), *org.authtok.Authtok1*(5), *pam_authtok*(8)

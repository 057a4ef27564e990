pam_authtok(8)

# NAME

pam_authtok - accept authtok tokens at the password prompt

# SYNOPSIS

*pam_authtok.so* [*debug*] [*use_first_pass*] [*try_first_pass*] [*password*] [*provider=*_name_] [*socket=*_path_] [*daemon_user=*_name_]

# DESCRIPTION

The *auth* stage asks for the password, unless an earlier module has already asked.
If the answer looks like a token, the module sends it to *authtokd*(8). Later
modules do not see a token that was accepted. Any other answer, including a
mistyped token, is left for the next module, so there is only one prompt. Such an
answer never leaves the process, except with the option *password*.

The *account* and *session* stages act on a login that was opened by a token, or by
a provider sign-in at the prompt. They ignore every other login. They refuse the
login if its session was revoked after *auth* accepted it. The *session* stage also
tells the daemon about the login, so that revoking can close it. That requires
*pam_loginuid*(8) and *pam_systemd*(8) in the same stack.

A refresh token requires all three stages. *account* delivers the token's
successor, through sshd or on the controlling terminal. The token is spent once the
successor has arrived, so a login that fails earlier spends nothing. The module
prints nothing else. See _/usr/share/doc/authtok/rotation.md_.

In a login that a token or a provider sign-in opened, the environment variable
*AUTHTOK_SESSION* holds the session's ID.

If the daemon is stopped, tokens are refused at once. If it is frozen, they are
refused after 0.85 seconds. If it is waiting for a directory, the module waits up
to 10 seconds. SSH keys never wait for the daemon. Neither do passwords, except
with the option *password*.

# OPTIONS

*debug*
	Log each step to syslog. No secret is logged.

*use_first_pass*
	Never prompt for the password. Fail if no earlier module has asked for it.

*try_first_pass*
	Prompt only if no earlier module has asked for the password. This is the
	default.

*password*
	If the answer is not a token, send it to the daemon as the user's authtok
	password. The password works for the scope that the user may ask for at sign-in,
	with the same lockout and limits. It does not create a session.

	A Unix password that is sent this way counts as a wrong authtok password. So use
	this option on a second line, below pam_unix, with *use_first_pass*. If the
	daemon is busy hashing, the module waits up to 10 seconds.

	If the user has a second factor, a right password is followed by the prompt
	*Verification code:*, even with *use_first_pass*. Some services have only one
	prompt, such as sshd with password authentication and most screen lockers. There,
	type the code, or a recovery code with its dashes, right after the password, with
	nothing in between. That works at every service.

*provider=*_name_
	If the answer is empty, start a sign-in at this OpenID provider, by the device
	flow. A second prompt shows a URL and a code. After Enter, the module waits up to
	10 minutes for the approval. Only the identity that is linked to the user is
	accepted. A user who has a second factor is then asked for a code. This works at
	login, and at sshd with keyboard-interactive authentication. Any failure returns *PAM_AUTH_ERR*. See
	_/usr/share/doc/authtok/providers.md_.

*socket=*_path_
	The daemon's socket, instead of _/run/authtok/pam.sock_.

*daemon_user=*_name_
	The module uses the socket only if root or this account created it. The default
	is *authtok*.

# RETURN VALUES

*PAM_SUCCESS*
	The token, authtok password or provider sign-in was accepted.

*PAM_AUTH_ERR*
	The token was refused, or the answer is not a token.

*PAM_AUTHINFO_UNAVAIL*
	The answer is a token, and the daemon could not decide.

*PAM_CONV_ERR*
	The prompt was cancelled.

*PAM_PERM_DENIED*, *PAM_SESSION_ERR*
	From account and session: the session was revoked, a successor could not be
	delivered, or the daemon could not decide.

*PAM_IGNORE*
	From account and session: neither a token nor a provider sign-in opened this
	login.

# EXAMPLES

On Debian and Ubuntu, *pam-auth-update --enable authtok* writes the lines. To write
them by hand, put the auth line directly above pam_unix, with a *success=* jump that
is one greater than that of pam_unix. Put the account and session lines after
pam_unix:

```
auth    [success=2 authinfo_unavail=die conv_err=die default=ignore] pam_authtok.so
auth    [success=1 default=ignore] pam_unix.so nullok try_first_pass
auth    requisite pam_deny.so
auth    required  pam_permit.so

account [success=ok ignore=ignore module_unknown=ignore default=bad] pam_authtok.so
session [success=ok ignore=ignore module_unknown=ignore default=bad] pam_authtok.so
```

Where pam_unix is *sufficient*, as on Fedora, write *success=done*.

With *pam_faillock*(8), the jump must also skip its *authfail* line. A valid
token then does not count as a failure, and a refused token counts as a wrong
password. While an account is locked, a *preauth* line above the module refuses
tokens too. To accept them, put the module above that line. *authtok user unlock*
ends such a lock.

To make one service accept tokens and no passwords, replace its auth lines (in
_/etc/pam.d/sshd_, *@include common-auth*) with these. SSH keys still work.

```
auth    requisite pam_authtok.so
auth    required  pam_permit.so
```

# NOTES

sshd requires *UsePAM yes*, and either *PasswordAuthentication* or
*KbdInteractiveAuthentication*. For root it also requires *PermitRootLogin yes*.

Tokens work for an account whose Unix password is missing or locked. An account
with an empty password also gets a prompt. Tokens do not work for an account that
has expired in *shadow*(5). A screen locker cannot read that file, so there the
module asks *unix_chkpwd*(8).

pam_unix applies password aging to every login, even if the account has no
password. Once such an account has aged, it is refused, with a token or with an SSH
key. The token is not spent. *chage --lastday -1 --maxdays -1* turns aging off for
one account. The pam_unix option *no_pass_expiry* turns it off for all logins that
do not use a password.

A use of a token is counted when *auth* accepts it, even if another module then
refuses the login. Refresh tokens are the exception, as described above.

A program that is not root can check only the tokens of its own account, unless
*[callers]* in *authtokd.conf*(5) names it.

# SEE ALSO

*authtok*(1), *authtokd*(8), *pam.conf*(5)

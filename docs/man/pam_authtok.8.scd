pam_authtok(8)

# NAME

pam_authtok - accept authtok tokens at the password prompt

# SYNOPSIS

*pam_authtok.so* [*debug*] [*use_first_pass*] [*try_first_pass*] [*password*] [*provider=*_name_] [*socket=*_path_] [*daemon_user=*_name_]

# DESCRIPTION

*auth* asks for the password, unless an earlier module has. An answer shaped
like a token goes to *authtokd*(8), and if it is accepted, later modules do not
see it. Any other answer, a mistyped token too, is left for the next module, so
there is one prompt. It never leaves the process, except under *password*.

*account* and *session* refuse a login whose session was revoked after its token
was accepted. They ignore a login that no token opened. *session* also tells the
daemon of the login, so that revoking can close it; that takes *pam_loginuid*(8)
and *pam_systemd*(8) in the same stack.

A refresh token needs all three lines. *account* hands over its successor,
through sshd or on the controlling terminal, and the token is spent once that
has arrived. A login that fails sooner spends nothing. The module prints nothing
else. See _/usr/share/doc/authtok/rotation.md_.

A login that a token opened has the session's ID in *AUTHTOK_SESSION*.

If the daemon is stopped, tokens are refused at once, and if it is frozen, after
0.85 seconds. A daemon that is waiting for a directory is given 10 seconds. SSH keys never wait for it, nor do passwords, except under
*password*.

# OPTIONS

*debug*
	Log each step to syslog. No secret is logged.

*use_first_pass*
	Never ask. Fail if no earlier module has.

*try_first_pass*
	Ask only if no earlier module has. This is the default.

*password*
	Also send what is not a token to the daemon, as the user's authtok password.
	It opens what signing in could, under the same lockout and limits, and makes
	no session. A Unix password sent this way counts as a wrong one, so use the
	option on a second line, below pam_unix, with *use_first_pass*. A daemon that
	is busy hashing is given up to 10 seconds.

*provider=*_name_
	Take an empty answer as a wish to sign in at this OpenID provider, by the
	device flow. A second prompt shows a URL and a code, and after Enter the module
	waits for the approval, for up to 10 minutes. Only the account that is linked to
	the user is accepted. It works at login, and at sshd under keyboard-interactive
	authentication. Any failure is *PAM_AUTH_ERR*. See
	_/usr/share/doc/authtok/providers.md_.

*socket=*_path_
	The daemon's socket, in place of _/run/authtok/pam.sock_.

*daemon_user=*_name_
	Who may have made that socket, besides root. The default is *authtok*.

# RETURN VALUES

*PAM_SUCCESS*
	The token was accepted.

*PAM_AUTH_ERR*
	The token was refused, or the answer is not a token.

*PAM_AUTHINFO_UNAVAIL*
	The answer is a token, and the daemon could not decide.

*PAM_CONV_ERR*
	The prompt was cancelled.

*PAM_PERM_DENIED*, *PAM_SESSION_ERR*
	From account and session: the session was revoked, a successor could not be
	handed over, or the daemon could not say.

*PAM_IGNORE*
	From account and session: no token opened this login.

# EXAMPLES

On Debian and Ubuntu, *pam-auth-update --enable authtok* writes the lines. By
hand, put auth just above pam_unix, jumping one module further than pam_unix
does, and the others after pam_unix:

```
auth    [success=2 authinfo_unavail=die conv_err=die default=ignore] pam_authtok.so
auth    [success=1 default=ignore] pam_unix.so nullok try_first_pass
auth    requisite pam_deny.so
auth    required  pam_permit.so

account [success=ok ignore=ignore module_unknown=ignore default=bad] pam_authtok.so
session [success=ok ignore=ignore module_unknown=ignore default=bad] pam_authtok.so
```

Where pam_unix is *sufficient*, as on Fedora, write *success=done*.

With *pam_faillock*(8), the jump must also pass its *authfail* line. A good
token then adds nothing to the count, and a refused one counts as a wrong
password. A *preauth* line above the module refuses tokens too while the account
is locked; put the module above it to let them in. *authtok user unlock* ends
such a lock.

To take tokens and no passwords for one service, replace its auth lines (in
_/etc/pam.d/sshd_, *@include common-auth*) with these. SSH keys still work.

```
auth    requisite pam_authtok.so
auth    required  pam_permit.so
```

# NOTES

sshd needs *UsePAM yes*, and either *PasswordAuthentication* or
*KbdInteractiveAuthentication*. For root it also needs *PermitRootLogin yes*.

An account with no Unix password, or a locked one, takes a token. An account
that has expired in *shadow*(5) does not; at a screen locker, which cannot read
that file, the module asks *unix_chkpwd*(8).
An account with an empty password gets a prompt too.

pam_unix applies password aging to every login, even to an account that has no
password. Such an account is then refused, with a token as with an SSH key, and
the token is not spent. *chage --lastday -1 --maxdays -1* turns aging off for one
account, and pam_unix's option *no_pass_expiry* for all logins without a password.

A token's use is spent when *auth* accepts it, even if another module then
refuses the login.

A program that is not root can check only its own user's tokens, unless
*[callers]* in *authtokd.conf*(5) names it.

# SEE ALSO

*authtok*(1), *authtokd*(8), *pam.conf*(5)

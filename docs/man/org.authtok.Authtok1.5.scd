org.authtok.Authtok1(5)

# NAME

org.authtok.Authtok1 - the D-Bus interface of authtokd

# DESCRIPTION

The name *org.authtok.Authtok1* on the system bus has one object,
_/org/authtok/Authtok1_, with the interfaces *org.authtok.Authtok1.Auth* and
*org.authtok.Authtok1.Admin*.

Options and results are *a{sv}*. An unknown option is an error. Later versions may
add members to results, and empty members may be left out. Integers of any type are
accepted, and are returned as *x*. Times are Unix seconds, and durations are
seconds. A list may be given as *as*, or as one string separated by commas or
spaces. _/usr/share/doc/authtok/concepts.md_ explains the terms that this page uses,
and _applications.md_ beside it is a guide for web applications.

The examples use these two shell functions. Every user of the machine can see the
arguments of *busctl*, so do not give it a real secret.

```
auth() { busctl call -- org.authtok.Authtok1 /org/authtok/Authtok1 org.authtok.Authtok1.Auth "$@"; }
admin() { busctl call -- org.authtok.Authtok1 /org/authtok/Authtok1 org.authtok.Authtok1.Admin "$@"; }
```

# RESULTS

user
	_id_, _name_, _email_, _email_verified_, _roles_, _permissions_, _allow_,
	_uid_ (if bound), _has_password_, _has_totp_, _locked_until_, _disabled_,
	_created_at_. *Me* and *GetUser* add _recovery_codes_left_, and _identities_
	(aa{sv}), each with _issuer_, _provider_, _subject_, _email_ and _awaited_.
	*ListUsers* and *GetUser* add _guest_ for a guest.

guest
	_name_, _uid_, _groups_, _state_ (*opening*, *open*, *closing* or *closed*), and
	while it is open _until_, the latest deadline of its sessions.

archive
	_id_, _user_, _uid_, _closed_at_; and the paths _home_ and _jobs_, if there was
	anything to keep.

grant
	_access_token_, _refresh_token_, _expires_in_ (of the access token),
	_refresh_expires_in_, _session_id_, _name_, _scope_ (one string). For the
	kind *access* there is no refresh token. For the kind *login*, _token_ replaces
	both tokens.

session
	_session_id_, _short_id_ (the last 8 characters of the ID), _user_, _kind_,
	_scope_, _from_, _audience_, _signed_in_ (false if it was issued), _label_,
	_origin_, _uses_left_, _created_at_, _last_used_at_, _expires_at_,
	_end_at_expiry_, _confined_, _second_factor_ (it has given a code).

	In a list, a session also has _logins_ (aa{sv}), each with _service_, _tty_,
	_remote_host_, _pid_, _logind_session_ and _created_at_. A session that has ended,
	and is listed only because it still has logins, has _ended_: *expired*,
	*used-up*, *evicted* or *revoked*.

revocation
	_revoked_ is the number of active sessions that were ended. _closed_ is the number
	of their logins that were closed, and _not_closed_ the number still open.
	_close_error_ says why a login, a sudo ticket or a process remains; the daemon
	tries again. _polkit_keeps_for_ is the number of seconds for which polkit may keep
	an authorization that cannot be dropped.

	For a guest who was not closed, _guest_ shows the account afterwards. It adds
	_archive_, the path of the home folder, and _error_ if a step failed. The state
	*gone* means that the account is deleted, or is no longer a guest's.

	The reply waits up to 2 seconds for these results, and 20 for a guest. Methods
	that return nothing also close logins, but do not wait.

# AUTH

Anybody may call these methods. Those that have options also accept _address_ and
_stamp_, except *GetJwks* and *ListProviders*. See *LIMITS*.

## Register(s email, s password, a{sv}) → user

Creates a user. Options: _name_ (s), by default the email address; _login_ (b), to
bind the user to the Unix account of that name. Who may register depends on
*registration* in *authtokd.conf*(5). Under *open*, a name that contains @ must be
the email address. If mail is set up, the daemon sends a code for *VerifyEmail*.

An application to which a polkit rule grants *org.authtok.register* may register
users as under *open*, whatever *registration* says. It may also add users by
*FinishProviderLogin*.

Email addresses are compared in lower case, and both they and passwords in Unicode's
composed form (NFC). A name is compared byte for byte.

```
auth Register 'ssa{sv}' alice@example.org "$password" 0
```

## Login(s name_or_email, s password, a{sv}) → grant

Signs the user in, and opens a session. If the user has too many sign-ins, the
oldest ends. An unknown, locked or disabled user gets the same error as a wrong
password, after the same amount of work. Options:

_audience_ (s)
	The application's name. The session's access tokens then also contain _email_,
	_email_verified_, _roles_ and _permissions_, and none of its tokens works at a
	prompt. *An application should always set this, and require it in Verify.*

_confined_ (b)
	The session sees, ends and evicts only sessions of its audience. Otherwise its
	token can list the user's ssh sessions, and close their shells. The default is
	*confined* in *authtokd.conf*(5). *An application should always set this.*

_totp_ (s)
	A code from the user's authenticator app, or a recovery code. Without it, a user
	who has a second factor gets *SecondFactorRequired*, but only after a right
	password. For other users it is ignored.

_kind_ (s)
	*refresh* (the default); *access*, for one access token that lasts at most 15
	minutes; or *login*, for a login token, which is made for typing and lasts 1
	hour, or up to 7 days with _ttl_.

_scope_ (list), _ttl_ (seconds), _uses_ (integer), _from_ (list), _label_ (s), _end_at_expiry_ (b)
	The same as the options of *authtok issue*; _scope_ is *--for*. The user must be
	allowed to ask for that scope. _ttl_ sets the session's deadline, which
	refreshing does not extend.

```
auth Login 'ssa{sv}' alice@example.org "$password" 1 audience s notes
```

## Refresh(s refresh_token, a{sv}) → grant

Spends the token, ends the access token that came with it, and returns new ones.
Using a spent token revokes its session, so a client must never run two refreshes
at once. One retry within 10 seconds is allowed, if the successor is not yet spent.
The token in the retry's reply then replaces that successor.

A spent token is recognised until it would have expired. A refresh does not count
as one of the session's uses. Refreshes have a limit: see *LIMITS*.

```
auth Refresh 'sa{sv}' "$refresh_token" 0
```

## Verify(s token, a{sv}) → claims

Checks a token of any kind, and spends nothing. Options: _audience_ (s) and
_permission_ (s), which the token must then have. With either option, refresh tokens
are refused.

Returns _iss_, _sub_, _aud_, _sid_, _iat_, _exp_, _scope_, _name_, _kind_,
_second_factor_ and _confined_ (b), and _uses_left_. An access token adds _jti_. An
application's token adds the current _email_, _email_verified_, _roles_ and
_permissions_.

An access token is accepted for 5 seconds after it expires, but never after its
session's deadline.

```
auth Verify 'sa{sv}' "$access_token" 1 audience s notes
```

## Me(s access_token) → user

Returns the token's user.

```
auth Me s "$access_token"
```

## ListSessions(s access_token) → aa{sv}

Returns up to 10,000 of the user's sessions that are active or have a login. Each
also has _current_ (b). For a confined token, this method, *RevokeSessions* and
*RevokeSession* know only the sessions of its audience.

```
auth ListSessions s "$access_token"
```

## RevokeSessions(s access_token, b keep_current)

Revokes all of the user's sessions. With _keep_current_, the token's own session
is kept.

```
auth RevokeSessions sb "$access_token" true
```

## ChangePassword(s access_token, s current, s new) → grant

Changes the password. This ends all of the user's sessions, including issued ones
and those of other audiences, and removes the provider links that were made by
password. It then opens a new session. The new session keeps the audience,
confinement, addresses, uses and deadline of the old one, and as much of its scope
as *Login* would allow.

If the user has a second factor, the token's session must have given it. Otherwise
the error is *SecondFactorRequired*, and the user must sign in again.

```
auth ChangePassword sss "$access_token" "$password" "$new_password"
```

## BeginTotp(s access_token, s password, a{sv}) → a{sv}

Starts to set up a second factor. Returns _uri_, to show as a QR code; _secret_, for
those who type it in; and _expires_in_. Until *ConfirmTotp*, nothing changes for the
user. It fails with *InvalidArgument* if the user has a second factor already.

The option _issuer_ (s) is the name that the app shows. By default it is the token's
audience, or else the host name.

```
auth BeginTotp 'ssa{sv}' "$access_token" "$new_password" 0
```

## ConfirmTotp(s access_token, s code, a{sv}) → a{sv}

Turns the second factor on, if the code is right. Returns ten _recovery_codes_ (as),
which cannot be shown again. The token's session now counts as having given the
second factor. The user's other sessions stay open, and do not.

```
auth ConfirmTotp 'ssa{sv}' "$access_token" "$code" 0
```

## DisableTotp(s access_token, s code, a{sv}) → user

Removes the second factor. The code may be a recovery code. A token that an
administrator issued gets *NotAuthorized*.

```
auth DisableTotp 'ssa{sv}' "$access_token" "$recovery_code" 0
```

## RevokeSession(s access_token, s id)

Revokes one of the user's sessions. It requires the whole ID; neither a prefix nor
a short ID works. Another user's session gives *SessionNotFound*.

```
auth RevokeSession ss "$access_token" "$session_id"
```

## Logout(s token)

Ends the session that the token belongs to. Any of its tokens works. An unknown
token is not an error.

```
auth Logout s "$refresh_token"
```

## RequestEmailVerification(s email, a{sv}), VerifyEmail(s code, a{sv}) → a{sv}

*RequestEmailVerification* mails a code, and answers as *RequestPasswordReset* does.
*VerifyEmail* returns _name_ and _email_. For a bound user who chose their own
address, it fails with *PasswordRequired* unless you pass the option _password_ (s).

```
auth RequestEmailVerification 'sa{sv}' alice@example.org 0
auth VerifyEmail 'sa{sv}' "$mailed_code" 0
```

## RequestPasswordReset(s email), RequestPasswordResetWithOptions(s email, a{sv})

Mails a code, if the address belongs to a user who may get one. The answer does not
reveal whether it does. The second method is for an application that passes on
_address_.

```
auth RequestPasswordReset s nobody@example.org
auth RequestPasswordResetWithOptions 'sa{sv}' alice@example.org 0
```

## ResetPassword(s token, s new)

Pass the code as _token_. Sets the password, ends all of the user's sessions, and
clears a lockout, unless wrong codes of a second factor led to it. The second factor
stays. The error *PasswordRejected* does not spend the code.

```
auth ResetPassword ss "$mailed_code" "$third_password"
```

## ListProviders(a{sv}) → aa{sv}

Each provider has _name_, _issuer_ and _code_flow_ (b), and _redirect_port_ if that is set.

```
auth ListProviders 'a{sv}' 0
```

## BeginProviderLogin(s provider, a{sv}) → a{sv}

Starts a sign-in at a provider. Returns _attempt_, _url_ and _expires_in_, which is
at most 10 minutes. Keep _attempt_ secret, and store it with the person's own
browser session. Only the same uid can finish the attempt.

An origin may have 32 attempts in progress, and a uid 256. One more ends the oldest
attempt of the origin that has the most.

With the option _redirect_uri_ (s), this starts the code flow, with PKCE. The result
adds _state_; send the browser to the URL. Without that option, it starts the device
flow. The result adds _user_code_ and _interval_; show the URL and the code.

```
auth BeginProviderLogin 'sa{sv}' google 0
```

## FinishProviderLogin(s attempt, a{sv}) → grant

Accepts the options of *Login*. In the code flow, also pass _code_ and _state_ from
the redirect, and _iss_ if the redirect has it.

In the device flow, call it every _interval_ seconds while it fails with
*AuthorizationPending*. That error's message ends in *[retry_after=*_seconds_*]*. A
call that comes too early is not passed to the provider.

With _password_ and _name_, it first links the identity to that user. _name_ is a
name or an email address, by default the identity's verified address. After
*LinkRequired* or a wrong password, call it again with these options.

A provider does not replace the second factor. After *SecondFactorRequired* or a
wrong code, call it again with _totp_.

```
auth FinishProviderLogin 'sa{sv}' "$attempt" 1 audience s notes
```

## ChangeEmail(s access_token, s password, s email, a{sv}) → user

Changes the user's email address. The new one is not verified. If mail is set up, the
daemon sends it a code for *VerifyEmail*. Codes that were sent earlier stop working.
A user who registered themselves under the old address as their name gets the new
address as their name. A name that an administrator gave or imported stays, and the
_id_ never changes. Option: _totp_, as for *Login*.

```
auth ChangeEmail 'sssa{sv}' "$access_token" "$third_password" alice@example.net 0
```

## DeleteUser(s access_token, s password, a{sv})

Deletes the token's user, and ends all of their sessions, whatever the audience. Their
Unix account and their entries in the audit trail stay. Option: _totp_, as for *Login*.

```
auth DeleteUser 'ssa{sv}' "$access_token" "$third_password" 0
```

## GetJwks(a{sv}) → s

Returns the public keys, as a JSON Web Key Set. A service that checks tokens only
with these keys does not notice revocations.

```
auth GetJwks 'a{sv}' 0
```

## PayChallenge(s stamp)

Allows the caller's uid one call beyond a rate limit. Use it before a method that
has no options, and so cannot accept _stamp_. See *LIMITS*.

```
auth PayChallenge s "$stamp"
```

## Signal TokenReused(s session_id)

A spent refresh token was used again, and its session has been revoked.

```
busctl monitor --match "interface=org.authtok.Authtok1.Auth,member=TokenReused"
```

# ADMIN

Each description names the polkit action that the method requires. For
example, *issue* means *org.authtok.issue*. Set the message flag that allows
interactive authorization.

A List method returns at most _limit_ entries, and never more than 500. A shorter
page is the last one.

## Issue(s user, a{sv}) → session

Requires *issue*. Options: _kind_, _scope_, _ttl_, _uses_, _from_, _label_,
_end_at_expiry_. The result adds _token_; _services_, the words in the scope that are
not scope groups; and _without_caller_, the PAM services that the token opens for
which *[callers]* names no account.

For a guest it requires *issue-guest* instead. Options: _guest_ and _keep_home_ (b),
_groups_ (a list). The result adds _guest_, which also has _home_: *fresh*, *kept*,
or *unchanged* if the account was open already.

```
admin Issue 'sa{sv}' bob 2 scope s ssh ttl x 7200
admin Issue 'sa{sv}' contractor 2 guest b true groups as 1 users
```

## ListSessions(a{sv}) → aa{sv}

Returns the caller's own sessions. The options _user_ (s) and _all_users_ (b) return
those of other users, and require *inspect*. Paging: _after_ (a session's ID),
_limit_.

```
admin ListSessions 'a{sv}' 1 all_users b true
```

## ExplainToken(s token, a{sv}) → a{sv}

Requires *inspect*. Says whether a prompt would accept the token, and changes
nothing. The options _user_ and _service_ (s) are required. Other options: _address_
(s); _locker_ (b), if the prompt is a screen locker; _sshd_ (b), if sshd runs the
service; _caller_ (s), the account that runs it; _account_expiry_ (the day, as in
*shadow*(5)). Returns _accepted_ (b), _reason_, _detail_ and _session_id_.

```
admin ExplainToken 'sa{sv}' "$token" 2 user s bob service s sshd
```

## RevokeSession, RevokeUserSessions, RevokeToken (s, a{sv}) → revocation

*RevokeSession* accepts a session's ID, a prefix of the ID, or its short ID.
*RevokeUserSessions* accepts a user's name, or an empty string for the caller.
*RevokeToken* accepts a token. Revoking another user's sessions requires
*manage-sessions*, unless the caller has the token.

Options: _keep_running_ (b), which always requires *manage-sessions*;
_terminate_user_ (b), which requires it for another user; and for
*RevokeUserSessions*, _keep_ (a list of IDs of sessions to keep).

```
admin RevokeSession 'sa{sv}' "$session_id" 0
admin RevokeUserSessions 'sa{sv}' bob 0
admin RevokeToken 'sa{sv}' "$token" 0
```

## ListArchives(a{sv}) → aa{sv}, RemoveArchive(s id, a{sv}) → archive

*ListArchives* requires *inspect*. Option: _user_ (s). Paging: _after_ (an archive's
ID), _limit_. *RemoveArchive* requires *manage-users*.

```
admin RevokeUserSessions 'sa{sv}' contractor 0
admin ListArchives 'a{sv}' 1 user s contractor
admin RemoveArchive 'sa{sv}' contractor.1 0
```

## AddUser, SetUser (s name, a{sv}) → user

Require *manage-users*. Options: _email_ (s), _password_ (s), _roles_, _add_roles_,
_remove_roles_ and _allow_ (lists), _login_ (b; *AddUser* binds the user unless it is
false), _email_verified_ and _no_totp_ (b), _link_ and _unlink_ (s). An empty value removes the
setting. The result of *SetUser* also has the members of a revocation. See
*user set* in *authtok*(1).

```
admin AddUser 'sa{sv}' carol 1 login b false
admin SetUser 'sa{sv}' carol 1 roles as 1 editor
```

## MakeResetCode(s name, a{sv}) → a{sv}

Requires *manage-users*. Returns _code_, for *ResetPassword*; _user_; and _expires_at_.

```
admin MakeResetCode 'sa{sv}' carol 0
```

## BeginImport(a{sv}) → x, ImportUsers(x id, aa{sv}, a{sv}) → a{sv}

*BeginImport* requires *manage-users*. It returns an ID, which the same uid may use
until the import has been idle for 10 minutes.

*ImportUsers* accepts up to 500 rows in each call. A row has any of _name_, _email_,
_hash_, _roles_ (s), _email_verified_ and _disabled_ (b).
Options: _login_ and _skip_existing_ (b).
It returns the counts _added_, _unchanged_ and _skipped_, and _faults_ (aa{sv}), each
with _row_ (counted from 0) and _error_. If any of the added users are disabled,
_disabled_ counts them. A disabled row whose user exists and is enabled is a fault.
With _skip_existing_ it is skipped, and its _row_ is listed in _still_enabled_ (aa{sv}).

## CommitImport(x id) → a{sv}, CancelImport(x id)

The imported users do not exist until *CommitImport*, which returns _added_. It
refuses an import that had a fault. An import ends early if one of its names or email
addresses is given to another user in the meantime. A call for an import that has
ended gives *SessionNotFound*.

```
admin BeginImport 'a{sv}' 0
admin ImportUsers 'xaa{sv}a{sv}' "$id" 1 1 name s dave 0
admin CancelImport x "$id"
admin BeginImport 'a{sv}' 0
admin CommitImport x "$id"
```

## ListUsers(a{sv}) → aa{sv}, GetUser(s name, a{sv}) → user

Require *inspect*, except for the caller's own user. Paging: _after_ (a name),
_limit_. *GetUser* adds _sessions_ and _binding_.

```
admin ListUsers 'a{sv}' 0
admin GetUser 'sa{sv}' carol 0
```

## DisableUser, EnableUser, UnlockUser, RemoveUser (s name, a{sv})

Require *manage-users*. *DisableUser* and *RemoveUser* return a revocation. The other
two return the user.

```
admin DisableUser 'sa{sv}' carol 0
admin EnableUser 'sa{sv}' carol 0
admin UnlockUser 'sa{sv}' carol 0
admin RemoveUser 'sa{sv}' carol 0
```

## ListKeys, RotateKeys (a{sv}) → aa{sv}

Anybody may call *ListKeys*. *RotateKeys* requires *manage-keys*, and has the option
_drop_old_ (b). Both return the keys, each with _kid_, _alg_, _signs_, _created_at_ and
_retires_at_.

```
admin ListKeys 'a{sv}' 0
admin RotateKeys 'a{sv}' 0
```

## ListAudit(a{sv}) → aa{sv}

Requires *inspect*. Returns entries, newest first, with the members that
*authtok*(1) lists. Options: _user_, _event_, _origin_, _reason_ (s), _refused_ (b),
_since_ and _until_ (times). Paging: _before_ and _after_ (an entry's ID), _limit_. A
new entry always has a higher ID than any that was already returned.

```
admin ListAudit 'a{sv}' 1 limit x 10
```

## GetStatus, GetMetrics (a{sv}) → a{sv}

Require *inspect*. Both return _users_, _disabled_users_, _locked_users_, _sessions_,
_logins_, _recent_reuses_ (in 7 days), _last_reuse_at_, _open_guests_,
_closing_guests_ and _closed_guests_.

*GetStatus* adds lists of up to 24 entries: _reuses_ (the latest 3 audit entries),
_by_user_ (_name_, _sessions_, _logins_), _locked_ (_name_, _locked_until_),
_hours_ (_ok_, _refused_; oldest first), _failing_origins_ (_origin_, _refused_)
and _guests_ (closed ones last).

*GetMetrics* adds counts since the daemon started: _reuses_ and _lockouts_. It also
adds _token_login_, _password_login_, _verify_ and _refresh_. Each of these is an
a{sv} with _ok_, _refused_, _error_, _total_usec_ and _within_usec_. _within_usec_ maps
a duration to the number of requests that took no longer than that.

```
admin GetStatus 'a{sv}' 0
admin GetMetrics 'a{sv}' 0
```

# LIMITS

A call that has a valid access token or code counts against that user. Any other call
counts against its origin. So what one visitor of an application does cannot make it
refuse another's valid token. Each user and each origin has these rate limits,
counted in sliding windows:

- 10 wrong passwords or codes of a second factor in 15 minutes
- 60 refused refreshes in 15 minutes
- 200 other refused tokens in a minute
- 10 requests for mail in 15 minutes
- 200 other calls in a minute

Successful verifications are not counted. Neither are expired tokens,
*SecondFactorRequired*, or root's calls to Admin. No limit stops *Logout* or a
revocation that ends a session.

Each refresh leaves rows in the store. So a session may be refreshed 20,000 times in
7 days, and a user may refresh or sign in 120,000 times. Beyond that, one more is
allowed about every 30 or 5 seconds. The error is *RateLimited*, and the token is
not spent. Reuse is still detected, and the retry of a refresh is never refused. A
stamp does not raise these limits.

Mail can be requested 5 times an hour for each email address, whether or not it
belongs to a user. A stamp does not raise this limit.

The origin is the caller's uid. An application that serves many people should pass
each person's IP address in the option _address_ (s), which then is the origin. An
IPv6 /64 counts as one address. Passing an address requires a polkit rule:

```
polkit.addRule(function (action, subject) {
    if (action.id == "org.authtok.forward-address" && subject.user == "notes")
        return polkit.Result.YES;
});
```

The daemon remembers polkit's answer for each connection, so keep one connection
open. *authtokd*(8) has the limit on calls in progress.

The message of *RateLimited* ends in *[retry_after=*_seconds_ *bits=*_n_
*challenge=*_text_*]*. A client can get one more attempt by computing a _stamp_. A
stamp is the challenge, a colon and any text. It must be shorter than 128 bytes, and
its SHA-256 must start with _n_ zero bits. Pass it in the option _stamp_ (s). It works
once, for that origin, for 2 minutes.

# ERRORS

Each error name starts with *org.authtok.Error.*

[[ *Error*
:[ *Meaning*
|  InvalidArgument
:  An argument or option is malformed or too long. The message names it.
|  InvalidCredentials
:  The name, password or code is wrong, the user is locked or disabled, or the provider refused.
|  InvalidToken
:  The token is not valid, and never will be. Sign in again.
|  TokenExpired
:  Refresh. If the refresh token has expired, sign in again.
|  EmailTaken, NameTaken
:  Another user has that email address or name.
|  PasswordRejected
:  The new password is weak, or was used before. The message says which.
|  UserNotFound, SessionNotFound, ArchiveNotFound
:  It does not exist, or does not belong to the caller.
|  EmailNotVerified
:  The sign-in was correct, but the configuration requires a verified address.
|  PasswordRequired, LinkRequired, AuthorizationPending
:  Call again: see *VerifyEmail* and *FinishProviderLogin*.
|  SecondFactorRequired
:  The password was right. Call again, with the option _totp_.
|  NotAuthorized
:  polkit refused, the user does not have the scope or permission, the scope requires a second factor, the identity's domain is not allowed, or it is not allowed for a guest.
|  RateLimited
:  See *LIMITS*.
|  Unavailable
:  The store, the directory, a provider or a step for a guest failed, too many requests are waiting, or the relay or mail is not set up. The message says which.

# SEE ALSO

*authtok*(1), *authtokd*(8), *authtokd.conf*(5), and the examples in
_/usr/share/doc/authtok/examples/_

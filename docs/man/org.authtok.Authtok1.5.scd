org.authtok.Authtok1(5)

# NAME

org.authtok.Authtok1 - the D-Bus interface of authtokd

# DESCRIPTION

The name *org.authtok.Authtok1* on the system bus has one object,
_/org/authtok/Authtok1_, with the interfaces *org.authtok.Authtok1.Auth* and
*org.authtok.Authtok1.Admin*.

Options and results are *a{sv}*. An unknown option is an error. Results may gain
members, and may leave out those that are empty. Integers of any type are accepted,
and returned as *x*. Times are Unix seconds, and durations are seconds. A list
may be given as *as*, or as one string with commas or spaces.

The examples use these. *busctl* shows its arguments to every user of the
machine, so give it no real secret.

```
auth() { busctl call org.authtok.Authtok1 /org/authtok/Authtok1 org.authtok.Authtok1.Auth "$@"; }
admin() { busctl call org.authtok.Authtok1 /org/authtok/Authtok1 org.authtok.Authtok1.Admin "$@"; }
```

# RESULTS

user
	_id_, _name_, _email_, _email_verified_, _roles_, _permissions_, _allow_,
	_uid_ (if bound), _has_password_, _locked_until_, _disabled_, _created_at_.
	From *Me* and *GetUser* also _identities_ (aa{sv}), each with _issuer_,
	_provider_, _subject_, _email_ and _awaited_.

grant
	_access_token_, _refresh_token_, _expires_in_ (of the access token),
	_refresh_expires_in_, _session_id_, _name_, _scope_ (one string). For the
	kind *access* there is no refresh token. For *login* there is only _token_.

session
	_session_id_, _user_, _kind_, _scope_, _from_, _audience_, _signed_in_ (false
	if it was issued), _label_, _origin_, _uses_left_, _created_at_,
	_last_used_at_, _expires_at_, _end_at_expiry_. In a list also _logins_
	(aa{sv}), each with _service_, _tty_, _remote_host_, _pid_, _logind_session_
	and _created_at_; and for a session that only its logins keep there, _ended_:
	*expired*, *used-up*, *evicted* or *revoked*.

revocation
	_revoked_: how many live sessions ended. _closed_ and _not_closed_: how many
	of their logins were closed, and how many are still open. _close_error_: why a
	login, a sudo ticket or a process is left; the daemon tries again.
	_polkit_keeps_for_: for how many seconds polkit may keep an authorization that
	it cannot drop. The reply
	waits up to 2 seconds for these. Methods that return nothing close logins
	too, and do not wait.

# AUTH

Anybody may call these. Those with options, but for *GetJwks* and
*ListProviders*, also take _address_ and _stamp_; see *LIMITS*.

## Register(s email, s password, a{sv}) → user

Options: _name_ (s), by default the email; _login_ (b), to bind the Unix account
of that name. What the caller needs depends on *registration* in
*authtokd.conf*(5). Under *open*, a name with @ in it must be the email. Where
there is mail, it sends a code for *VerifyEmail*.

```
auth Register 'ssa{sv}' alice@example.org "$password" 0
```

## Login(s name_or_email, s password, a{sv}) → grant

Opens a session, in place of the user's oldest sign-in if they have too many.
An unknown, locked or disabled user gives the same error as a wrong password,
after the same work. Options:

_audience_ (s)
	The application's name. Its access tokens also carry _email_, _email_verified_,
	_roles_ and _permissions_, and no token of the session works at a prompt. *An application
	should always set it, and demand it in Verify.*

_kind_ (s)
	*refresh* (the default); *access*, for one access token of at most 15 minutes;
	or *login*, for a
	typable token that lasts 1 hour, or with _ttl_ up to 7 days.

_scope_ (list), _ttl_ (seconds), _uses_ (integer), _from_ (list), _label_ (s), _end_at_expiry_ (b)
	As the flags of *authtok issue*, where _scope_ is *--for*. The
	scope must be one that the user may ask for. _ttl_ is the deadline, which no
	refresh moves.

```
auth Login 'ssa{sv}' alice@example.org "$password" 1 audience s notes
```

## Refresh(s refresh_token, a{sv}) → grant

Spends the token, and ends the access token that came with it. Presenting a
spent token revokes its session, so a client must never refresh twice at once.
One retry within 10 seconds is forgiven if the successor is still unspent; the
retry's reply replaces that successor. A spent token is recognised until it
would have expired. Refreshing spends none of a session's uses.

```
auth Refresh 'sa{sv}' "$refresh_token" 0
```

## Verify(s token, a{sv}) → claims

Takes a token of any kind, and spends nothing. Options: _audience_ (s) and
_permission_ (s), which it demands; with either, it takes no refresh token. Returns _iss_, _sub_, _aud_, _sid_,
_iat_, _exp_, _scope_, _name_, _kind_, _uses_left_, and for an access token _jti_; for an application's token
also _email_, _email_verified_, _roles_ and _permissions_, as they are now. An access token is
allowed 5 seconds past its expiry, but none past its session's deadline.

```
auth Verify 'sa{sv}' "$access_token" 1 audience s notes
```

## Me(s access_token) → user

```
auth Me s "$access_token"
```

## ListSessions(s access_token) → aa{sv}

The user's sessions that are live or have a login, up to 10,000, each with _current_ (b).

```
auth ListSessions s "$access_token"
```

## RevokeSessions(s access_token, b keep_current)

```
auth RevokeSessions sb "$access_token" true
```

## ChangePassword(s access_token, s current, s new) → grant

Ends every session of the user's, issued ones too, and the links that a password
made, and opens a new session. That
keeps the old one's audience, addresses, uses and deadline, and as much of its
scope as *Login* would give.

```
auth ChangePassword sss "$access_token" "$password" "$new_password"
```

## RevokeSession(s access_token, s id)

Takes a whole ID. Another user's is *SessionNotFound*.

```
auth RevokeSession ss "$access_token" "$session_id"
```

## Logout(s token)

Ends the session of any of its tokens. An unknown token is no error.

```
auth Logout s "$refresh_token"
```

## RequestEmailVerification(s email, a{sv}), VerifyEmail(s code, a{sv}) → a{sv}

The first mails a code, and answers as *RequestPasswordReset* does. The second
returns _name_ and _email_. For a bound user who chose their own address it gives
*PasswordRequired*, until it has the option _password_ (s).

```
auth RequestEmailVerification 'sa{sv}' alice@example.org 0
auth VerifyEmail 'sa{sv}' "$mailed_code" 0
```

## RequestPasswordReset(s email), RequestPasswordResetWithOptions(s email, a{sv})

Mails a code, if the address is of a user who may get one. The answer does not
tell. The second is for an application that passes on _address_.

```
auth RequestPasswordReset s nobody@example.org
auth RequestPasswordResetWithOptions 'sa{sv}' alice@example.org 0
```

## ResetPassword(s token, s new)

The token is the code. Sets the password, ends every session of the user's, and
clears a lockout. *PasswordRejected* does not spend the code.

```
auth ResetPassword ss "$mailed_code" "$third_password"
```

## ListProviders(a{sv}) → aa{sv}

Each has _name_, _issuer_ and _code_flow_ (b), and _redirect_port_ if that is set.

```
auth ListProviders 'a{sv}' 0
```

## BeginProviderLogin(s provider, a{sv}) → a{sv}

Returns _attempt_, _url_ and _expires_in_, which is at most 10 minutes. Keep the
attempt secret, with the person's own browser session. Only the same uid can
finish it. An origin may have 32 under way, and a uid 256. One more ends the
oldest of the origin that has most.

With the option _redirect_uri_ (s) this is the code flow, with PKCE, and the
result adds _state_: send the browser to the URL. Without, it is the device flow,
and the result adds _user_code_ and _interval_: show the URL and the code.

```
auth BeginProviderLogin 'sa{sv}' google 0
```

## FinishProviderLogin(s attempt, a{sv}) → grant

Takes the options of *Login*. In the code flow, also pass _code_, _state_ and, if
it came, _iss_ from the redirect. In the device flow, call it every _interval_
seconds while it gives *AuthorizationPending*, whose message ends in
*[retry_after=*_seconds_*]*; a call that is early does not reach the provider.

With _password_ and _name_ (a name or an email; by default the account's verified
email), it first links the account to that user. After *LinkRequired* or a wrong
password, call it again with those added.

```
auth FinishProviderLogin 'sa{sv}' "$attempt" 1 audience s notes
```

## GetJwks(a{sv}) → s

The public keys, as a JSON Web Key Set. A service that checks tokens with these
alone does not learn of revocations.

```
auth GetJwks 'a{sv}' 0
```

## PayChallenge(s stamp)

Buys the caller's uid one call past a limit, for a method that has no options.

```
auth PayChallenge s "$stamp"
```

## Signal TokenReused(s session_id)

A spent refresh token came back, and its session is revoked.

```
busctl monitor --match "interface=org.authtok.Authtok1.Auth,member=TokenReused"
```

# ADMIN

Each method names its polkit action, without *org.authtok.* in front. Set the
message flag that allows interactive authorization. A List method returns at
most _limit_ entries, up to 500; a page that is shorter is the last.

## Issue(s user, a{sv}) → session

*issue*. Options: _kind_, _scope_, _ttl_, _uses_, _from_, _label_,
_end_at_expiry_. The result adds _token_; _services_, the words of the scope that
name no group; and _without_caller_, the PAM services that it opens for which
*[callers]* names nobody.

```
admin Issue 'sa{sv}' bob 2 scope s ssh ttl x 7200
```

## ListSessions(a{sv}) → aa{sv}

The caller's own; or with *inspect*, those of _user_ (s) or _all_users_ (b).
Pages: _after_ (a session's ID), _limit_.

```
admin ListSessions 'a{sv}' 1 all_users b true
```

## ExplainToken(s token, a{sv}) → a{sv}

*inspect*. Says what a prompt would make of the token, and changes nothing.
Options: _user_ and _service_ (s), which it needs; _address_ (s); _locker_ (b);
_sshd_ (b), if sshd runs the service; _caller_ (s), the account that runs it;
_account_expiry_ (the day, as in *shadow*(5)). Returns _accepted_ (b), _reason_,
_detail_ and _session_id_.

```
admin ExplainToken 'sa{sv}' "$token" 2 user s bob service s sshd
```

## RevokeSession, RevokeUserSessions, RevokeToken (s, a{sv}) → revocation

By an ID or its start, by a user's name (empty for the caller), or by a token.
Another user's take *manage-sessions*, unless the caller has the token.
Options: _keep_running_ (b), which always takes *manage-sessions*;
_terminate_user_ (b), which does for another user; and for *RevokeUserSessions*,
_keep_ (a list of IDs).

```
admin RevokeSession 'sa{sv}' "$session_id" 0
admin RevokeUserSessions 'sa{sv}' bob 0
admin RevokeToken 'sa{sv}' "$token" 0
```

## AddUser, SetUser (s name, a{sv}) → user

*manage-users*. Options: _email_ (s), _password_ (s), _roles_, _add_roles_,
_remove_roles_ and _allow_ (lists), _login_ (b; *AddUser* binds unless it is
false), _email_verified_ (b), _link_ and _unlink_ (s). An empty value removes a thing. *SetUser* adds the members of a
revocation. See *user set* in *authtok*(1).

```
admin AddUser 'sa{sv}' carol 1 login b false
admin SetUser 'sa{sv}' carol 1 roles as 1 editor
```

## MakeResetCode(s name, a{sv}) → a{sv}

*manage-users*. Returns _code_, for *ResetPassword*; _user_; and _expires_at_.

```
admin MakeResetCode 'sa{sv}' carol 0
```

## BeginImport(a{sv}) → x, ImportUsers(x id, aa{sv}, a{sv}) → a{sv}

*BeginImport* takes *manage-users*, and returns an ID that the same uid may use
until it is idle for 10 minutes. *ImportUsers* takes up to 500 rows a call, each
with any of _name_, _email_, _hash_, _roles_ (s) and _email_verified_ (b).
Options: _login_ and _skip_existing_ (b). Returns the counts _added_, _unchanged_
and _skipped_, and _faults_ (aa{sv}), each with _row_ (from 0) and _error_.

## CommitImport(x id) → a{sv}, CancelImport(x id)

No user of an import exists until *CommitImport*, which returns _added_, and
refuses an import that had a fault. An import that has ended is
*SessionNotFound*; one ends if a name or email of its own is given out meanwhile.

```
admin BeginImport 'a{sv}' 0
admin ImportUsers 'xaa{sv}a{sv}' "$id" 1 1 name s dave 0
admin CancelImport x "$id"
admin BeginImport 'a{sv}' 0
admin CommitImport x "$id"
```

## ListUsers(a{sv}) → aa{sv}, GetUser(s name, a{sv}) → user

*inspect*, but for the caller's own user. Pages: _after_ (a name), _limit_.
*GetUser* adds _sessions_ and _binding_.

```
admin ListUsers 'a{sv}' 0
admin GetUser 'sa{sv}' carol 0
```

## DisableUser, EnableUser, UnlockUser, RemoveUser (s name, a{sv})

*manage-users*. The first and last return a revocation, the others the user.

```
admin DisableUser 'sa{sv}' carol 0
admin EnableUser 'sa{sv}' carol 0
admin UnlockUser 'sa{sv}' carol 0
admin RemoveUser 'sa{sv}' carol 0
```

## ListKeys, RotateKeys (a{sv}) → aa{sv}

Anybody may list; rotating takes *manage-keys*, and has the option _drop_old_
(b). Both return _kid_, _alg_, _signs_, _created_at_ and _retires_at_.

```
admin ListKeys 'a{sv}' 0
admin RotateKeys 'a{sv}' 0
```

## ListAudit(a{sv}) → aa{sv}

*inspect*. Newest first, with the members that *authtok*(1) lists. Options:
_user_, _event_, _origin_, _reason_ (s), _refused_ (b), _since_ and _until_
(times). Pages: _before_ and _after_ (an entry's ID), _limit_. No entry appears
later with a lower ID than one that was returned.

```
admin ListAudit 'a{sv}' 1 limit x 10
```

## GetStatus, GetMetrics (a{sv}) → a{sv}

*inspect*. Both return _users_, _disabled_users_, _locked_users_, _sessions_,
_logins_, _recent_reuses_ (in 7 days) and _last_reuse_at_.

*GetStatus* adds lists of up to 24: _reuses_ (the latest 3 audit entries),
_by_user_ (_name_, _sessions_, _logins_), _locked_ (_name_, _locked_until_),
_hours_ (_ok_, _refused_; oldest first) and _failing_origins_ (_origin_,
_refused_).

*GetMetrics* adds what was counted since the start: _reuses_, _lockouts_, and for
each of _token_login_, _password_login_, _verify_ and _refresh_ an a{sv} with
_ok_, _refused_, _error_, _total_usec_ and _within_usec_, which maps a time to
how many took no longer.

```
admin GetStatus 'a{sv}' 0
admin GetMetrics 'a{sv}' 0
```

# LIMITS

Each origin has sliding windows: 10 wrong passwords in 15 minutes; 60 refused
refreshes in 15 minutes; 10 requests for mail in 15 minutes; and 200 a minute for other calls, refused verifies
among them. Good sign-ins, refreshes and verifies are free, and so are expired
tokens. Past a limit, a good token still passes *Refresh*, *Verify* and *Logout*,
and a good code *ResetPassword* and *VerifyEmail*.
Root's calls to Admin are not counted. A method that has no options always counts
against the caller's uid, so a busy application takes the profile from *Verify*,
not from *Me*. Each email address, known or not, can be asked for 5 times an hour,
and no stamp buys more.

The origin is the caller's uid. An application that serves many people passes
each one's IP address in the option _address_ (s), which then is the origin. An
IPv6 /64 counts as one. That takes a polkit rule:

```
polkit.addRule(function (action, subject) {
    if (action.id == "org.authtok.forward-address" && subject.user == "notes")
        return polkit.Result.YES;
});
```

The message of *RateLimited* ends in *[retry_after=*_seconds_ *bits=*_n_
*challenge=*_text_*]*. A stamp is the challenge, a colon and any text, in under
128 bytes, whose SHA-256 starts with _n_ zero bits. Given in the option _stamp_
(s), it buys one try. It works once, for that origin, for 2 minutes.

# ERRORS

Each starts with *org.authtok.Error.*

[[ *Error*
:[ *Meaning*
|  InvalidArgument
:  An argument or option is malformed or too long. The message names it.
|  InvalidCredentials
:  The name or password is wrong, the user is locked or disabled, or the provider said no.
|  InvalidToken
:  The token is not valid, and will not become so. Sign in again.
|  TokenExpired
:  Refresh; or if it was the refresh token, sign in again.
|  EmailTaken, NameTaken
:  Another user has it.
|  PasswordRejected
:  The new password is weak, or was used before. The message says which.
|  UserNotFound, SessionNotFound
:  There is none, or it is not the caller's.
|  EmailNotVerified
:  The password or the provider said yes, but the configuration demands a verified address.
|  PasswordRequired, LinkRequired, AuthorizationPending
:  Call again: see *VerifyEmail* and *FinishProviderLogin*.
|  NotAuthorized
:  polkit said no, the user lacks the scope or permission, or the account's domain is not allowed.
|  RateLimited
:  See *LIMITS*.
|  Unavailable
:  The store, the directory or a provider failed, too many requests wait, or the relay or mail is not set up. The message says which.

# SEE ALSO

*authtok*(1), *authtokd*(8), *authtokd.conf*(5), and the example in
_/usr/share/doc/authtok/examples/sign_in.py_

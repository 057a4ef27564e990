authtok-relay(8)

# NAME

authtok-relay - send mail and call OpenID providers for authtokd

# SYNOPSIS

_/usr/libexec/authtok/authtok-relay_ [*--config* _file_]

# DESCRIPTION

*authtokd*(8) has no network access, so the relay contacts mail servers and
providers for it. *authtok-relay.socket*, which only the daemon's account can
reach, starts the relay when it is needed. The relay exits after a minute without
work. It runs as the account *authtok-relay*, and cannot read the store or the
signing keys.

Everything except mail and providers works without the relay. Calls that require
it say so.

The relay reads *[mail]* and *[provider* _name_*]* from *authtokd.conf*(5) at each
request. It contacts only the servers and endpoints that are named there, or in a
provider's discovery document. It checks certificates, does not follow redirects,
and reads at most 64 KiB of a reply. It waits 8 seconds for a provider, and 60
seconds for a mail server. To use a proxy, set *https_proxy* with *Environment=* in
the unit.

The relay does not log. Its errors are in *authtok audit* and in the daemon's
journal.

# SECRETS

A key that ends in *password_file* or *secret_file* names a file whose first line
is the secret. Keep the file under _/etc_, because the relay cannot see _/home_,
_/root_ or _/tmp_. To create it, run this, type the secret, and press Enter and
Ctrl-D:

```
install -m 0640 -g authtok-relay /dev/stdin /etc/authtok/smtp.password
```

A value without a slash is the name of a systemd credential. systemd reads the
file for the relay, so only root needs access to it. For *password_file = smtp*, add the lines below with
*systemctl edit authtok-relay*. After you change the unit or the secret, run
*systemctl stop authtok-relay*, so that the next request loads it.

```
[Service]
LoadCredential=smtp:/etc/authtok/smtp.password
```

# SEE ALSO

*authtokd*(8), *authtokd.conf*(5), and _mail.md_ and _providers.md_ in
_/usr/share/doc/authtok_

authtok-relay(8)

# NAME

authtok-relay - send mail and call OpenID providers for authtokd

# SYNOPSIS

_/usr/libexec/authtok/authtok-relay_ [*--config* _file_]

# DESCRIPTION

*authtokd*(8) has no network. *authtok-relay.socket*, which only the daemon's
user can reach, starts the relay when there is work, and it leaves after an idle
minute. It runs as the user *authtok-relay*, and can see neither the store nor
the signing keys. Without it, only mail and providers are missing, and the calls
that need them say so.

It reads *[mail]* and *[provider* _name_*]* from *authtokd.conf*(5) at each
request. It calls only the servers and endpoints that are named there, or in a
provider's discovery document. It checks certificates, follows no redirect, and
takes at most 64 KiB of a reply. A provider has 8 seconds to answer, and a mail
server 60. For a proxy, set *https_proxy* with *Environment=* in the unit.

It logs nothing itself: what goes wrong is in *authtok audit* and in the daemon's
journal.

# SECRETS

A key that ends in *password_file* or *secret_file* names a file whose first line
is the secret. Keep it under _/etc_, since the relay cannot see _/home_, _/root_
or _/tmp_:

```
install -m 0640 -g authtok-relay /dev/stdin /etc/authtok/smtp.password
```

A value without a slash is the name of a systemd credential, and then the file
may be root's alone. For *password_file = smtp*, add this with *systemctl edit
authtok-relay*, and after any change run *systemctl stop authtok-relay*:

```
[Service]
LoadCredential=smtp:/etc/authtok/smtp.password
```

# SEE ALSO

*authtokd*(8), *authtokd.conf*(5), and _mail.md_ and _providers.md_ in
_/usr/share/doc/authtok_

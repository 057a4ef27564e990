authtokd.conf(5)

# NAME

authtokd.conf - configuration of authtokd

# SYNOPSIS

_/etc/authtok/authtokd.conf_

# DESCRIPTION

The file is optional. It has *[section]* lines, _key_ *=* _value_ lines, and
comments that start with *#* or *;*. It is UTF-8, with any line ending, and must
be readable by the user *authtok*. A line holds up to 198 bytes.

Durations are written as in *systemd.time*(7). Lists are parted by commas or
spaces. An unknown key or a bad value stops the daemon from starting, so run
*authtokd --check-config* before *systemctl restart authtokd*.

Each key is shown with its default.

# [tokens]

*login_lifetime* = 1h++
*access_lifetime* = 15min
	How long a token lasts without *--ttl*.

*default_scope* = ssh, console, desktop
	What a token opens without *--for*.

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

# [scopes]

Each key is a scope group, and its value the PAM services that it opens. The
first line for a group replaces what is built in, and further lines add to it. A
change also applies to tokens that were issued before.

```
ssh = sshd
console = login
desktop = gdm-password lightdm sddm greetd lxdm xdm
su = su su-l
sudo = sudo sudo-i
polkit = polkit-1
```

*desktop* also opens every PAM caller that is not root, which is how screen
lockers run.

# SEE ALSO

*authtok*(1), *authtokd*(8)

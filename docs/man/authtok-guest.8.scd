authtok-guest(8)

# NAME

authtok-guest - open and close guest accounts for authtokd

# SYNOPSIS

_/usr/libexec/authtok/authtok-guest_ *--close* _name_ | *--close-all* | *--check*

# DESCRIPTION

*authtokd*(8) is not root, so this program changes the accounts of guests for it.
You do not normally run it: use *authtok issue --guest* and *authtok revoke*. See
_/usr/share/doc/authtok/guests.md_.

*authtok-guest.socket*, which only the daemon's account can reach, starts it as
root for each request. It changes only the accounts that it has made. It reads
*[guests]* from *authtokd.conf*(5) itself, and takes no uid and no path from the
daemon.

*authtok-guests-boot.service* runs it at boot, before logins, cron and at start.
It closes the guests whose deadline has passed, and those that a crash left
half-way. The unit then starts the daemon. It takes at most 15 seconds, and does
not run on a machine that has no guests.

# OPTIONS

These require root, and work without the daemon.

*--close* _name_
	Close this guest now, even if it is recorded as closed. The guest's sessions
	are not revoked, but their tokens are refused. They are revoked when the
	account is next opened.

*--close-all*
	Close every guest that is not closed. Removing the package runs this.

*--check*
	Print each guest that should be closed and is not, with the reason. This does
	not know of revocations; *authtok doctor* does.

The exit status is 1 if a guest could not be closed, or if *--check* finds one.

# STEPS

An error names the step that failed. Each step that changes something is in the
audit trail. If the daemon is not running, the entries are added when it starts.

Opening stops at the first step that fails, and closes the account again.

[[ *Step*
:[ *What it does*
|  read-config
:  Reads *[guests]*.
|  prepare-archive
:  Checks that only root can write in *home_base*, and makes the archive's folder there.
|  reserve-uid
:  Takes the lowest uid that no guest has ever had, and that no account or group has.
|  record-opening
:  Records the guest, so that a crash is noticed.
|  reserve-room
:  Sets 4 MiB aside on each file system that closing writes to, in case the guest fills it.
|  create-account
:  Runs *groupadd*(8) and *useradd*(8). The account is made expired.
|  make-home
:  Runs *mkhomedir_helper*(8), or moves the last home folder back.
|  remove-groups, add-groups
:  Gives the account the groups that were asked for, and no others.
|  unlock-account, set-deadline
:  Sets the account's expiry in *shadow*(5) to the day after the deadline.

Closing goes on after a step that fails, and the daemon tries again.

[[ *Step*
:[ *What it does*
|  kill-processes
:  Sends SIGKILL to every process of the uid at once.
|  record-closing
:  Records that closing has begun.
|  archive-home
:  Frees the room that was set aside, detaches any mounts in the home folder, and moves it to the archive.
|  expire-account
:  Expires the account in *shadow*(5), and removes any password.
|  remove-groups
:  Takes the account out of all groups except its own.
|  end-processes
:  Also kills what descends from the guest's logins, and waits up to 5 seconds for them to exit. One that is killed but stuck in the kernel can run nothing, and counts as ended.
|  archive-crontab, archive-at-jobs
:  Moves them to the archive.
|  end-lingering
:  Turns lingering off, and ends the service manager and _/run/user/UID_.
|  drop-sudo-tickets
:  Runs *authtok-drop-sudo@*_uid_*.service*.
|  record-archive, record-closed
:  Lists the archive, and records that the guest is closed.

Removing a guest closes it, and adds *delete-account*, *delete-group* and *forget*.
The step *start* means that the daemon could not reach this program, and
*find-account* that _/etc/passwd_ could not be read.

# FILES

_/var/lib/authtok-guests/_
	Which accounts are guests', which uids were ever used, the list of archives, and
	the archived crontabs and at jobs. Only root writes it. It is not part of
	*authtok backup*, and stays when the package is purged. If you copy
	_/etc/passwd_ to a new machine, copy this folder too.

_/home/.authtok-archive/_
	The archived home folders. It is under *home_base*, and only root can enter it.

_.authtok-reserve-NAME/_
	The room that is set aside while a guest is open. It is in the folder above, and
	also in _/var/lib/authtok-guests_ and _/etc_ if those are on other file systems.

_/run/authtok/guest.sock_
	The socket. It starts and stops with the daemon.

# SEE ALSO

*authtok*(1), *authtokd*(8), *authtokd.conf*(5)

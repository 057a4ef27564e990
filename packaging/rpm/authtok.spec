%global selinuxtype targeted
%global profile_dir %{_datadir}/authselect/vendor/authtok

Name:           authtok
Version:        0.2.0
Release:        1%{?dist}
Summary:        Logins that expire and can be revoked at once
License:        MIT
URL:            https://example.org/authtok
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  bzip2
BuildRequires:  gcc
BuildRequires:  libunistring-devel
BuildRequires:  make
BuildRequires:  meson >= 0.61
BuildRequires:  pkgconfig(inih)
BuildRequires:  pkgconfig(jansson)
BuildRequires:  pkgconfig(libcrypto) >= 3.0
BuildRequires:  pkgconfig(libcurl)
BuildRequires:  pkgconfig(libqrencode)
BuildRequires:  pkgconfig(libsodium)
BuildRequires:  pkgconfig(libsystemd) >= 247
BuildRequires:  pkgconfig(libxcrypt)
BuildRequires:  pkgconfig(pam)
BuildRequires:  pkgconfig(pwquality)
BuildRequires:  pkgconfig(sqlite3)
BuildRequires:  scdoc
BuildRequires:  selinux-policy-devel
BuildRequires:  systemd-rpm-macros

Requires:       %{name}-client%{?_isa} = %{version}-%{release}
Requires:       (%{name}-selinux = %{version}-%{release} if selinux-policy-%{selinuxtype})
Requires:       authselect
# libpwquality refuses every password when it finds no dictionary.
Requires:       cracklib-dicts
Requires:       dbus
Requires:       pam%{?_isa}
Requires:       polkit
Requires:       shadow-utils
Requires:       systemd-pam%{?_isa}
Requires(preun): authselect
%{?systemd_requires}

%description
This service issues tokens that are typed at the password prompt of sshd,
login, sudo, display managers and screen lockers. A token expires, can be
limited to one purpose, and can be revoked, which also closes the logins that
it opened. Unix passwords and SSH keys work as before.

This package holds the daemon and the PAM module. To turn tokens on, run
"systemctl start authtokd.socket", and select the authselect profile "authtok"
as "authselect show authtok" says.

That profile replaces the one in use, and keeps only the features that you name
again. Without with-sssd and with-sudo, a directory's administrators lose sudo.
It prints no "last login" line, and it lacks these stock features:
with-custom-*, with-ecryptfs, with-files-domain, with-fingerprint, with-gssapi,
with-pam-gnome-keyring, with-pam-kwallet, with-pam-oo7, with-pam-u2f,
with-pam-u2f-2fa, without-pam-u2f-nouserok, with-smartcard*,
with-switchable-auth, with-systemd-homed, with-tlog.

%package client
Summary:        Command for login tokens that expire and can be revoked
Recommends:     openssh-clients

%description client
The authtok command issues, lists and revokes login tokens. As "authtok ssh",
it keeps track of a rotating token for ssh, git and rsync. This package is all
that a laptop needs. It starts no daemon and leaves PAM alone.

%package relay
Summary:        Mail and single sign-on for the login token daemon
Requires:       %{name}%{?_isa} = %{version}-%{release}
# libcurl-minimal has no SMTP.
Requires:       libcurl-full%{?_isa}
%{?systemd_requires}

%description relay
The daemon of authtok has no network. The relay sends its mail and calls its
identity providers, in a sandbox that has neither the store nor the keys. To
turn it on, run "systemctl start authtok-relay.socket".

%package selinux
Summary:        SELinux policy for the login token daemon
BuildArch:      noarch
Requires:       selinux-policy-%{selinuxtype}
Requires(post): selinux-policy-%{selinuxtype}
%{?selinux_requires}

%description selinux
The SELinux policy module that confines the daemon of authtok, and lets login
programs reach it.

%prep
%autosetup

%build
%meson -Dtests=false -Doptimization=2 -Dpam_dir=%{_libdir}/security -Dzsh_dir=%{_datadir}/zsh/site-functions
%meson_build
make -C packaging/selinux -f %{_datadir}/selinux/devel/Makefile %{name}.pp
bzip2 -9 packaging/selinux/%{name}.pp

%install
%meson_install
# Debian's way into the PAM stack.
rm -r %{buildroot}%{_datadir}/pam-configs

install -D -p -m 0644 -t %{buildroot}%{_sysconfdir}/authtok packaging/authtokd.conf
install -D -p -m 0644 -t %{buildroot}%{_presetdir} packaging/rpm/80-authtok.preset
install -D -p -m 0755 -t %{buildroot}%{_libexecdir}/authtok packaging/rpm/leave-profile
install -d %{buildroot}%{_sharedstatedir}/authtok-deleted
# Fedora's rpm would do this itself, but Debian's does not.
gzip -9 --no-name %{buildroot}%{_mandir}/man*/*
for name in authtok-askpass authtok-ssh; do
    ln -s authtok.1.gz %{buildroot}%{_mandir}/man1/$name.1.gz
done

install -D -p -m 0644 -t %{buildroot}%{profile_dir} packaging/authselect/*
mv %{buildroot}%{profile_dir}/no-auth %{buildroot}%{profile_dir}/fingerprint-auth
ln -s fingerprint-auth %{buildroot}%{profile_dir}/smartcard-auth
ln -s system-auth %{buildroot}%{profile_dir}/password-auth

install -D -p -m 0644 -t %{buildroot}%{_datadir}/selinux/packages/%{selinuxtype} packaging/selinux/%{name}.pp.bz2
install -D -p -m 0644 -t %{buildroot}%{_datadir}/selinux/devel/include/distributed packaging/selinux/%{name}.if

%check
%{buildroot}%{_sbindir}/authtokd --check-config --config %{buildroot}%{_sysconfdir}/authtok/authtokd.conf

%post
%sysusers_create authtok.conf
%systemd_post authtokd.socket
# The bus may have read our policy before the user that it names existed.
if [ -d /run/systemd/system ]; then
    systemctl reload dbus.service || :
fi

%preun
if [ $1 -eq 0 ]; then
    %{_libexecdir}/authtok/leave-profile || :
fi
%systemd_preun authtokd.socket authtokd.service
# Nothing would close them later. rpm's unshare plugin hides /home from a scriptlet, so systemd runs the helper.
# If that fails, or there is no systemd, the second run says why.
if [ $1 -eq 0 ] && ! systemd-run --quiet --wait --collect %{_libexecdir}/authtok/authtok-guest --close-all 2>/dev/null; then
    %{_libexecdir}/authtok/authtok-guest --close-all || :
fi

%postun
# Not the socket, where logins wait in the meantime.
%systemd_postun_with_restart authtokd.service

%posttrans
if [ "$(authselect current --raw 2>/dev/null | cut -d ' ' -f 1)" = authtok ]; then
    authselect apply-changes >/dev/null || :
fi

%post relay
%sysusers_create authtok-relay.conf
%systemd_post authtok-relay.socket

%preun relay
%systemd_preun authtok-relay.socket authtok-relay.service

%postun relay
%systemd_postun_with_restart authtok-relay.service

%pre selinux
%selinux_relabel_pre -s %{selinuxtype}

%post selinux
%selinux_modules_install -s %{selinuxtype} %{_datadir}/selinux/packages/%{selinuxtype}/%{name}.pp.bz2

%postun selinux
if [ $1 -eq 0 ]; then
    %selinux_modules_uninstall -s %{selinuxtype} %{name}
fi

%posttrans selinux
%selinux_relabel_post -s %{selinuxtype}

%files
%license LICENSE
%doc %{_docdir}/authtok
%dir %{_sysconfdir}/authtok
%config(noreplace) %{_sysconfdir}/authtok/authtokd.conf
%dir %{_sysconfdir}/shadow-maint
%dir %{_sysconfdir}/shadow-maint/userdel-post.d
%{_sysconfdir}/shadow-maint/userdel-post.d/50-authtok
%{_sbindir}/authtokd
%{_libdir}/security/pam_authtok.so
%{_libexecdir}/authtok/ask-pam
%{_libexecdir}/authtok/authtok-end-login
%{_libexecdir}/authtok/authtok-guest
%{_libexecdir}/authtok/drop-sudo-tickets
%{_libexecdir}/authtok/leave-profile
%{_unitdir}/authtokd.*
%{_unitdir}/authtok-drop-*
%{_unitdir}/authtok-end-login*
%{_unitdir}/authtok-guest*
%{_unitdir}/multi-user.target.wants/authtok-guests-boot.service
%{_presetdir}/80-authtok.preset
%{_sysusersdir}/authtok.conf
%{_journalcatalogdir}/authtok*.catalog
%{_datadir}/dbus-1/*/org.authtok.*
%{_datadir}/polkit-1/*/*authtok*
%{profile_dir}
%{_mandir}/man5/*authtok*
%{_mandir}/man8/authtok-guest.8*
%{_mandir}/man8/authtokd.8*
%{_mandir}/man8/pam_authtok.8*
%dir %{_sharedstatedir}/authtok-deleted

%files client
%license LICENSE
%{_bindir}/authtok
%{_bindir}/authtok-*
%dir %{_libexecdir}/authtok
%{_libexecdir}/authtok/complete
%{_mandir}/man1/authtok*
%{_datadir}/bash-completion
%{_datadir}/fish
%{_datadir}/zsh

%files relay
%license LICENSE
%{_libexecdir}/authtok/authtok-relay
%{_unitdir}/authtok-relay.*
%{_sysusersdir}/authtok-relay.conf
%{_mandir}/man8/authtok-relay.8*

%files selinux
%license LICENSE
%{_datadir}/selinux/packages/%{selinuxtype}/%{name}.pp.bz2
%{_datadir}/selinux/devel/include/distributed/%{name}.if

%changelog
* Thu Dec 24 2026 The authtok developers <authtok@example.org> - 0.2.0-1
- "authtok issue --guest" makes an account, and closes it with its last token.
- Revoking ends every process that descends from a login, and drops the tickets of sudo-rs.
- A directory that is slow or down holds up no other login or revocation.
- [callers] lets nginx, PostgreSQL and the like check tokens.
- The scope "ssh" opens sshd under any PAMServiceName. To keep it to one, set "ssh = sshd" in [scopes].
- On a terminal, tables fit its width and long output is paged. Sessions have a short ID.
- The authselect profile has with-sudo, with-subid and more of the stock features.
- userdel works in a chroot, with --prefix, and with /var full or read-only.
- A second factor: "authtok totp enable", and require_totp in [sign_in].
- A call with a valid token counts against its user, so one visitor of an application cannot shut out the
  others.
- A session may be refreshed 20,000 times a week, and a user 120,000 times. See refreshes_per_session in
  authtokd.conf(5).
- Applications can confine a session to its audience, and register people under the polkit action
  org.authtok.register.
- Users can change their email address and delete their own user.
- Passwords and email addresses are compared in a normal Unicode form. "authtok doctor" names users whose
  addresses now collide.
- "authtok import" reads JSON, JSON Lines and the tables of psql, takes PBKDF2 and scrypt, and imports
  inactive or banned users as disabled. It stops at a column of that kind that it does not understand.

* Mon Dec 21 2026 The authtok developers <authtok@example.org> - 0.1.0-1
- First release.

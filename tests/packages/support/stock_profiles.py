"""What authselect's profiles "local" and "sssd" give, taken together over several of its versions."""

_SHARED = """with-altfiles with-ecryptfs with-faillock with-fingerprint with-group-merging with-libvirt
    with-mdns4 with-mdns6 with-mkhomedir with-pam-gnome-keyring with-pam-kwallet with-pam-oo7 with-pam-u2f
    with-pam-u2f-2fa with-pamaccess with-pwhistory with-silent-lastlog with-systemd-homed
    without-lastlog-showfailed without-nullok without-pam-u2f-nouserok""".split()
FEATURES = {
    "local": _SHARED,
    "sssd": _SHARED + """with-custom-automount with-custom-group with-custom-netgroup with-custom-passwd
        with-custom-services with-files-access-provider with-files-domain with-gssapi with-smartcard
        with-smartcard-lock-on-removal with-smartcard-required with-subid with-sudo with-switchable-auth
        with-tlog""".split(),
}

# The sources of nsswitch.conf, and the maps that have each. None stands for what needs no feature.
_SOURCES = {
    None: {"files": "aliases automount ethers group gshadow hosts netgroup networks passwd protocols "
                    "publickey rpc services shadow",
           "systemd": "group gshadow passwd shadow", "dns": "hosts networks", "myhostname": "hosts",
           "resolve": "hosts"},
    "sssd": {"sss": "automount group netgroup passwd services"},
    "with-altfiles": {"altfiles": "group passwd"},
    "with-libvirt": {"libvirt": "hosts", "libvirt_guest": "hosts"},
    "with-mdns4": {"mdns4_minimal": "hosts"},
    "with-mdns6": {"mdns6_minimal": "hosts"},
    "with-subid": {"sss": "subid"},
    "with-sudo": {"files": "sudoers", "sss": "sudoers"},
}
# The features that change the PAM stacks, and a word that each puts in or takes out.
PAM_WORDS = {"with-faillock": "pam_faillock.so", "with-files-access-provider": "pam_localuser.so",
             "with-mkhomedir": "pam_oddjob_mkhomedir.so", "with-pamaccess": "pam_access.so",
             "with-pwhistory": "pam_pwhistory.so", "without-nullok": "nullok"}


def sources(profile, *features):
    """Pairs of a map and a source."""
    return {(name, source) for key in (None, profile, *features)
            for source, names in _SOURCES.get(key, {}).items() for name in names.split()}

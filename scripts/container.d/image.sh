# shellcheck shell=bash
# Builds and caches the container's root file system. Sourced by scripts/container.

# systemd-container and the build's libraries are in the image because installing them on the host can
# upgrade libpam-runtime or libpam-systemd, which rewrites the host's PAM stack.
SMALL_PACKAGES=("${BUILD_PACKAGES[@]}" systemd systemd-sysv systemd-container dbus polkitd libpam-systemd
        openssh-server openssh-client sudo login passwd bsdutils procps rsync cron at)
SYSTEM_PACKAGES=("${SMALL_PACKAGES[@]}" dbus-user-session pkexec pamtester xvfb xdotool i3lock tmux
        libpam-google-authenticator libpam-oath slapd ldap-utils nslcd libnss-ldapd libpam-ldapd
        nginx libnginx-mod-http-auth-pam postgresql ansible-core sshpass putty-tools
        python3-pytest python3-pexpect python3-jeepney python3-jwt python3-cryptography python3-aiosmtpd nodejs
        python3-flask oathtool libzbar0 git sqlite3 strace iproute2)
FULL_PACKAGES=("${SYSTEM_PACKAGES[@]}" libcmocka-dev libnss-wrapper
        clang libclang-rt-dev clang-format clang-tidy shellcheck flake8 mypy)
# What other distributions have already, and Debian 13 offers beside its defaults.
NEWER_PACKAGES=("${SYSTEM_PACKAGES[@]}" sudo-rs dbus-broker openssh-{server,client,sftp-server}/trixie-backports)
PACKAGING_PACKAGES=("${SMALL_PACKAGES[@]}" build-essential debhelper lintian rpm rpmlint selinux-policy-dev
        selinux-policy-default bash-completion zsh fish python3-pytest python3-jeepney iproute2)
# Only a file or two of these is wanted: installing them would bring in three desktops and a server.
UNPACKED_PACKAGES=(gdm3 lightdm sddm)

# Usage: host_sources DISTRIBUTION SUITE
# Prints the host's own sources for its distribution, without third parties and backports, turned to SUITE.
host_sources() {
        local distribution=$1 suite=$2 components=main own origin codename release uri

        own=$(own_release)
        [ "$distribution" != ubuntu ] || components="main universe"
        # shellcheck disable=SC2016
        apt-get indextargets --format '$(ORIGIN)|$(CODENAME)|$(RELEASE)|$(REPO_URI)' 'Created-By: Packages' |
                while IFS='|' read -r origin codename release uri; do
                        [[ ${origin,,} == "$distribution" && $codename =~ ^$own(-updates|-security)?$ ]] ||
                                continue
                        [[ $release != *-backports* && $release != *-proposed* ]] || continue
                        # Ubuntu has the pocket in the release's name, and Debian in the codename.
                        echo "deb [signed-by=/usr/share/keyrings/$distribution-archive-keyring.gpg]" \
                                "$uri $suite$(grep -Eo -e '-(updates|security)$' <<<"$release") $components"
                done | sort -u
}

# Usage: image_sources DISTRIBUTION SUITE FLAVOUR
image_sources() {
        local sources

        [ -n "$(host_sources "$1" "$2")" ] || apt-get update >/dev/null 2>&1 || true
        sources=$(host_sources "$1" "$2")
        [ -n "$sources" ] ||
                die "apt has no source for $1 $2: is this machine $1, and does apt-get update work?"
        echo "$sources"
        [ "$3" != newer ] || sed -n "s/ $2 main$/ $2-backports main/p" <<<"$sources"
}

# Prints how the host's apt reaches its sources. Its hooks are left out: they act on the host.
host_apt_settings() {
        apt-config dump | grep -Ei '^Acquire::(https?::|Check-|Retries|ForceIPv)' || true
        echo 'Dir::Etc::netrc "/etc/apt/auth.conf";'
        echo 'Dir::Etc::netrcparts "/etc/apt/auth.conf.d";'
}

# With the host's npm, which knows the host's way to the registry. No package's script is run.
install_provider() {
        local folder=$1/root/opt/oidc-provider

        mkdir -p "$folder"
        cp tests/provider/package{,-lock}.json "$folder"
        interruptibly npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund </dev/null >"$1/log" 2>&1 ||
                die "could not install the tests' OpenID provider:"$'\n'"$(tail -n 30 "$1/log")"
}

image_build() {
        local image=$1 distribution=$2 suite=$3 packages=$4 unpacked=$5 flavour=$6 apt_turn

        # Two images may be built at once, but the host's apt serves one caller at a time.
        exec {apt_turn}<"$CACHE/images"
        interruptibly flock "$apt_turn"
        need_packages mmdebstrap
        [[ ! $flavour =~ full|newer ]] || command -v npm >/dev/null || need_packages npm
        rm -rf --one-file-system "$image"
        mkdir -p "$image/build"
        UNFINISHED_IMAGE=$image

        image_sources "$distribution" "$suite" "$flavour" >"$image/sources.list"
        (umask 077 && host_apt_settings >"$image/apt.conf")
        exec {apt_turn}<&-

        step "Building the $flavour image of $distribution $suite (once; it takes a few minutes)"
        # In a process namespace of its own, so that one signal ends all that it started.
        interruptibly unshare --pid --kill-child --mount-proc \
                mmdebstrap --mode=root --variant=minbase --include="$packages" \
                --aptopt="$image/apt.conf" --dpkgopt=force-unsafe-io \
                --customize-hook="scripts/container.d/customize \"\$1\" $unpacked" \
                "$suite" "$image/root" "$image/sources.list" </dev/null >"$image/log" 2>&1 ||
                die "could not build the image:"$'\n'"$(tail -n 30 "$image/log")"

        [[ ! $flavour =~ full|newer ]] || install_provider "$image"
        rm "$image/apt.conf"
        # Its setuid programs get no security updates, so the host's users must not reach them.
        chmod 0700 "$image"
        sync --file-system "$image"
        touch "$image/complete"
        UNFINISHED_IMAGE=
}

# Usage: image_prepare SUITE FLAVOUR
# Sets IMAGE to a folder that holds root/, the file system, and build/, kept between runs.
image_prepare() {
        local suite=$1 flavour=$2 packages=${SMALL_PACKAGES[*]} unpacked='' promtool=promtool
        local distribution key in_use lock

        [ "$suite" != bookworm ] || promtool=prometheus
        case $flavour in
        full) packages=${FULL_PACKAGES[*]} unpacked="${UNPACKED_PACKAGES[*]} $promtool" ;;
        newer) packages=${NEWER_PACKAGES[*]} unpacked="${UNPACKED_PACKAGES[*]} $promtool" ;;
        packaging) packages=${PACKAGING_PACKAGES[*]} ;;
        esac
        [[ $flavour != newer || $suite == trixie ]] || die "--newer needs --on trixie"

        distribution=$(os_release ID)
        [ -z "$(os_release UBUNTU_CODENAME)" ] || distribution=ubuntu
        [[ ! $suite =~ ^(bookworm|trixie)$ ]] || distribution=debian
        [[ $distribution =~ ^(debian|ubuntu)$ && -n $suite ]] ||
                die "this needs Debian or Ubuntu; see README.md"

        key=$(sha256sum - scripts/container.d/customize tests/provider/package-lock.json <<<"$packages $unpacked" |
                sha256sum)
        IMAGE=$CACHE/images/$suite-$flavour-${key:0:12}

        mkdir -p "$CACHE/images"
        # Held until we exit, to keep "clean" away.
        exec {in_use}<"$CACHE"
        flock --shared "$in_use"

        exec {lock}>"$IMAGE.lock"
        if ! flock --nonblock "$lock"; then
                step "Waiting for another run to build the image"
                interruptibly flock "$lock"
        fi
        [ -e "$IMAGE/complete" ] ||
                image_build "$IMAGE" "$distribution" "$suite" "$packages" "$unpacked" "$flavour"
        exec {lock}>&-
}

image_discard_unfinished() {
        [ -z "${UNFINISHED_IMAGE-}" ] || rm -rf --one-file-system "$UNFINISHED_IMAGE"
}

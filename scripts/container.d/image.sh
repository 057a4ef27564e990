# shellcheck shell=bash
# Builds and caches the container's root file system. Sourced by scripts/container.

# systemd-container and the build's libraries are in the image because installing them on the host can
# upgrade libpam-runtime or libpam-systemd, which rewrites the host's PAM stack.
SMALL_PACKAGES=("${BUILD_PACKAGES[@]}" systemd systemd-sysv systemd-container dbus polkitd libpam-systemd
        openssh-server openssh-client sudo login passwd bsdutils procps rsync)
FULL_PACKAGES=("${SMALL_PACKAGES[@]}" pkexec pamtester xvfb xdotool i3lock
        libpam-google-authenticator libpam-oath
        python3-pytest python3-pexpect python3-jeepney python3-jwt python3-cryptography python3-aiosmtpd nodejs
        git sqlite3 strace iproute2 libcmocka-dev libnss-wrapper
        clang libclang-rt-dev clang-format clang-tidy shellcheck flake8 mypy)
PACKAGING_PACKAGES=("${SMALL_PACKAGES[@]}" build-essential debhelper lintian rpm rpmlint selinux-policy-dev
        selinux-policy-default bash-completion zsh fish python3-pytest iproute2)
# Only a file or two of these is wanted: installing them would bring in three desktops and a server.
UNPACKED_PACKAGES=(gdm3 lightdm sddm prometheus)

os_release() {
        # shellcheck disable=SC1091
        (. /etc/os-release && printf '%s\n' "${!1-}")
}

# Prints the host's own sources for its distribution, without third parties and backports.
host_sources() {
        local distribution=$1 suite=$2 components=main origin codename release uri

        [ "$distribution" != ubuntu ] || components="main universe"
        # shellcheck disable=SC2016
        apt-get indextargets --format '$(ORIGIN)|$(CODENAME)|$(RELEASE)|$(REPO_URI)' 'Created-By: Packages' |
                while IFS='|' read -r origin codename release uri; do
                        [[ ${origin,,} == "$distribution" && $codename =~ ^$suite(-updates|-security)?$ ]] ||
                                continue
                        [[ $release != *-backports* && $release != *-proposed* ]] || continue
                        echo "deb [signed-by=/usr/share/keyrings/$distribution-archive-keyring.gpg]" \
                                "$uri $release $components"
                done | sort -u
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
        [ "$flavour" != full ] || command -v npm >/dev/null || need_packages npm
        rm -rf --one-file-system "$image"
        mkdir -p "$image/build"
        UNFINISHED_IMAGE=$image

        [ -n "$(host_sources "$distribution" "$suite")" ] || apt-get update >/dev/null 2>&1 || true
        host_sources "$distribution" "$suite" >"$image/sources.list"
        [ -s "$image/sources.list" ] ||
                die "apt has no source for $distribution $suite: does apt-get update work?"
        (umask 077 && host_apt_settings >"$image/apt.conf")
        exec {apt_turn}<&-

        step "Building a $distribution $suite image (once; it takes a minute or two)"
        # In a process namespace of its own, so that one signal ends all that it started.
        interruptibly unshare --pid --kill-child --mount-proc \
                mmdebstrap --mode=root --variant=minbase --include="$packages" \
                --aptopt="$image/apt.conf" --dpkgopt=force-unsafe-io \
                --customize-hook="scripts/container.d/customize \"\$1\" $unpacked" \
                "$suite" "$image/root" "$image/sources.list" </dev/null >"$image/log" 2>&1 ||
                die "could not build the image:"$'\n'"$(tail -n 30 "$image/log")"

        [ "$flavour" != full ] || install_provider "$image"
        rm "$image/apt.conf"
        # Its setuid programs get no security updates, so the host's users must not reach them.
        chmod 0700 "$image"
        sync --file-system "$image"
        touch "$image/complete"
        UNFINISHED_IMAGE=
}

# Sets IMAGE to a folder that holds root/, the file system, and build/, kept between runs.
image_prepare() {
        local flavour=$1 packages=${SMALL_PACKAGES[*]} unpacked='' distribution suite key in_use lock

        case $flavour in
        full) packages=${FULL_PACKAGES[*]} unpacked=${UNPACKED_PACKAGES[*]} ;;
        packaging) packages=${PACKAGING_PACKAGES[*]} ;;
        esac

        # A derivative names the Ubuntu release whose archive it uses.
        suite=$(os_release UBUNTU_CODENAME)
        distribution=ubuntu
        if [ -z "$suite" ]; then
                suite=$(os_release VERSION_CODENAME)
                distribution=$(os_release ID)
        fi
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

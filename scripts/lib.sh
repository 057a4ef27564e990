# shellcheck shell=bash
# What the scripts share. Sourced, never run.

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# On Debian 13, pam.pc requires audit.pc, which libpam0g-dev does not bring.
# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkg-config scdoc libpam0g-dev libaudit-dev libsystemd-dev
        libsqlite3-dev libsodium-dev libssl-dev libjansson-dev libinih-dev libpwquality-dev cracklib-runtime
        wamerican libcrypt-dev libcurl4-openssl-dev libunistring-dev libqrencode-dev)

# shellcheck disable=SC2034
ON_HELP="--on RELEASE  bookworm (Debian 12) or trixie (Debian 13); by default, this machine's release"

step() {
        printf '==> %s\n' "$*" >&2
}

die() {
        printf '%s: %s\n' "${0##*/}" "$*" >&2
        exit 1
}

as_root() {
        if [ "$(id -u)" -eq 0 ]; then
                "$@"
        else
                command -v sudo >/dev/null || die "this needs root, and there is no sudo: run it as root"
                sudo "$@"
        fi
}

os_release() {
        # shellcheck disable=SC1091
        (. /etc/os-release && printf '%s\n' "${!1-}")
}

# A derivative names the Ubuntu release whose archive it uses.
own_release() {
        os_release UBUNTU_CODENAME | grep . || os_release VERSION_CODENAME
}

# Usage: take_release ARGUMENT...
# Sets RELEASE to the value of --on, or else to this machine's release, and ARGUMENTS to all the others.
take_release() {
        RELEASE=$(own_release) ARGUMENTS=()

        while [ $# -gt 0 ]; do
                case $1 in
                --on) choose_release "${2-}" && shift ;;
                --on=*) choose_release "${1#*=}" ;;
                *) ARGUMENTS+=("$1") ;;
                esac
                shift
        done
}

choose_release() {
        [[ $1 =~ ^(bookworm|trixie)$ || $1 == "$(own_release)" ]] ||
                die "--on takes bookworm or trixie, not \"$1\""
        # shellcheck disable=SC2034
        RELEASE=$1
}

# Installs those of the named Debian packages that are missing.
need_packages() {
        local package missing=() log

        command -v dpkg-query >/dev/null || die "this script needs Debian or Ubuntu; see README.md"
        for package; do
                dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
                        missing+=("$package")
        done
        [ ${#missing[@]} -gt 0 ] || return 0

        step "Installing ${missing[*]}"
        # One unreachable third-party source fails the update; the install says whether that mattered.
        log=$(as_root apt-get update 2>&1) || true
        log+=$(as_root env DEBIAN_FRONTEND=noninteractive \
                apt-get install -y --no-install-recommends "${missing[@]}" 2>&1) ||
                die "could not install them:"$'\n'"$log"
}

cd "$SOURCE" || exit

# shellcheck shell=bash
# What the scripts share. Sourced, never run.

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkg-config scdoc libpam0g-dev libsystemd-dev libsqlite3-dev
        libsodium-dev libssl-dev libjansson-dev libinih-dev libpwquality-dev cracklib-runtime wamerican
        libcrypt-dev libcurl4-openssl-dev)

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

# shellcheck shell=bash
# Boots, enters and destroys one container. Sourced by scripts/container.
#
# machine_boot must run in mount and cgroup namespaces of its own. A container is a folder under
# $CACHE/machines, locked for as long as its owner or its systemd-nspawn lives.

BOOT_SECONDS=120

# Creates MACHINE, and clears away the folders of runs that were killed outright.
machine_allocate() {
        local all own folder

        mkdir -p "$CACHE/machines"
        exec {all}<"$CACHE/machines"
        flock "$all"
        for folder in "$CACHE"/machines/*/; do
                [ ! -d "$folder" ] || flock --nonblock "$folder" rm -rf --one-file-system "$folder" || true
        done
        MACHINE=$(mktemp -d "$CACHE/machines/authtok-XXXXXX")
        exec {own}<"$MACHINE"
        flock "$own"
        exec {all}<&-
}

# The upper layer is on disk, not in memory, so that an fsync costs what it does on a real machine.
machine_mount() {
        local image=$1

        mkdir "$MACHINE"/{root,upper,work,source}
        # Overlays cannot be stacked on every file system, another overlay for one.
        mount -t overlay -o "lowerdir=$image/root,upperdir=$MACHINE/upper,workdir=$MACHINE/work" \
                overlay "$MACHINE/root" 2>/dev/null ||
                interruptibly cp -a --reflink=auto "$image/root/." "$MACHINE/root"
        mount --bind -o ro "$SOURCE" "$MACHINE/source"

        # Whatever the host has, systemd-nspawn is shown a unified hierarchy rooted at our own cgroup.
        umount --no-mtab --lazy /sys/fs/cgroup 2>/dev/null || true
        mount -t cgroup2 cgroup2 /sys/fs/cgroup
        CGROUP=/sys/fs/cgroup/${MACHINE##*/}
}

# Replaces this process with the image's systemd-nspawn, on the image's own libraries.
exec_nspawn() {
        local image=$1 loaders libraries build

        # One for each checkout, so that two work trees do not undo each other's builds.
        build=$image/build/$(sha256sum <<<"$SOURCE" | cut -c 1-12)
        mkdir -p "$build"
        loaders=("$image"/root/usr/lib/*-linux-*/ld*.so.[0-9])
        libraries=${loaders[0]%/*}
        echo $BASHPID >"$CGROUP/cgroup.procs"
        exec setsid env -i SYSTEMD_NSPAWN_UNIFIED_HIERARCHY=1 "${loaders[0]}" \
                --library-path "$libraries:$libraries/systemd:$image/root/usr/lib/systemd" \
                "$image/root/usr/bin/systemd-nspawn" --boot --directory="$MACHINE/root" --machine=sandbox \
                --register=no --keep-unit --settings=no --console=passive --link-journal=no \
                --private-network --resolv-conf=off --timezone=off --capability=CAP_IPC_LOCK \
                --bind-ro="$MACHINE/source:/src" --bind="$build:/var/cache/authtok-build"
}

# Sets INIT once the container's systemd can be talked to.
find_init() {
        local pid

        read -r pid 2>/dev/null <"$CGROUP/payload/init.scope/cgroup.procs" &&
                grep -Eqs '^NSpid:.*\s1$' "/proc/$pid/status" &&
                [ -S "/proc/$pid/root/run/systemd/private" ] && INIT=$pid
}

machine_boot() {
        step "Booting a throw-away container"
        machine_allocate
        machine_mount "$1"
        machine_start "$1"
}

machine_start() {
        local image=$1 deadline=$((SECONDS + BOOT_SECONDS)) state

        # In an empty /run, systemd-nspawn finds neither the host's systemd nor what its last boot left.
        mount -t tmpfs -o mode=0755 tmpfs /run
        mkdir "$CGROUP"
        exec_nspawn "$image" </dev/null >"$MACHINE/log" 2>&1 &
        NSPAWN=$!

        until find_init; do
                if ! kill -0 $NSPAWN 2>/dev/null || [ $SECONDS -ge $deadline ]; then
                        die "the container did not boot:"$'\n'"$(cat "$MACHINE/log")"
                fi
                sleep 0.05
        done
        # A unit that cannot work on this host's kernel makes the state "degraded", and harms nothing.
        machine_run timeout $BOOT_SECONDS systemctl is-system-running --wait \
                </dev/null >"$MACHINE/state" || true
        state=$(<"$MACHINE/state")
        [[ $state =~ ^(running|degraded)$ ]] || die "the container did not finish booting: it is \"$state\""
        echo "$INIT" >"$MACHINE/init"
}

machine_list() {
        local folder

        [ -d "$CACHE/machines" ] || return 0
        find "$CACHE/machines" -mindepth 2 -maxdepth 2 -name init -printf '%T@ %h\n' | sort -rn |
                while read -r _ folder; do
                        flock --nonblock "$folder" true || echo "${folder##*/}"
                done
}

machine_attach() {
        grep -qxF -- "$1" <<<"$(machine_list)" ||
                die "no container \"$1\" is up: see \"scripts/container list\""
        INIT=$(<"$CACHE/machines/$1/init")
}

# Runs a command in the container. systemd-run would lose it when a test restarts the bus.
machine_run() {
        [ ! -t 0 ] || [ ! -t 1 ] || TERMINAL_MODES=$(stty -g)
        interruptibly nsenter --target "$INIT" --mount --uts --ipc --net --pid \
                env -i TERM="${TERM:-dumb}" /src/scripts/container.d/enter "$@"
}

# Prints for how many seconds.
machine_wants_power_cut() {
        grep -Exs -m 1 '[0-9]+' "/proc/$INIT/root/run/power-cut"
}

machine_cut_power() {
        local pid

        if [ -d "${CGROUP-}" ]; then
                while grep -qx 'populated 1' "$CGROUP/cgroup.events"; do
                        find "$CGROUP" -name cgroup.procs -exec cat {} + | while read -r pid; do
                                # A process that is being reaped is listed as 0, which would mean our own group.
                                [ "$pid" = 0 ] || kill -KILL "$pid" || true
                        done || true
                        sleep 0.05
                done 2>/dev/null
                [ -z "${NSPAWN-}" ] || wait "$NSPAWN" 2>/dev/null || true
                find "$CGROUP" -depth -type d -delete
        fi
}

# Nothing in the container is worth a clean shutdown.
machine_destroy() {
        machine_cut_power
        if [ -n "${MACHINE-}" ]; then
                umount --no-mtab --lazy "$MACHINE/source" "$MACHINE/root" 2>/dev/null || true
                rm -rf --one-file-system "$MACHINE"
        fi
}

# A command that is killed leaves the terminal raw.
terminal_restore() {
        [ -z "${TERMINAL_MODES-}" ] || stty "$TERMINAL_MODES" 2>/dev/null || true
}

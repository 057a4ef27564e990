# shellcheck shell=bash
# Runs long commands so that a signal is acted on at once. Sourced by scripts/container.

# bash puts off its traps until a foreground command ends, but not during "wait". It also starts a
# background command with no standard input and with SIGINT and SIGQUIT ignored, which this undoes.
interruptibly() {
        local status=0

        env --default-signal=INT,QUIT "$@" <&0 &
        JOB=$!
        wait $JOB || status=$?
        JOB=
        return $status
}

# Ends the command that a signal interrupted, if there is one.
job_end() {
        [ -n "${JOB-}" ] || return 0
        kill -KILL "$JOB" 2>/dev/null || true
        wait "$JOB" 2>/dev/null || true
}

# The distribution's own Python has its packages, which another one on the PATH may lack.
python = find_program('/usr/bin/python3', 'python3', required: false)
nss_wrapper = dependency('nss_wrapper', required: false)

if not (python.found() and nss_wrapper.found() and find_program('dbus-daemon', required: false).found()
        and find_program('oathtool', required: false).found()
        and run_command(python, '-c', 'import ctypes; ctypes.CDLL("libzbar.so.0")', check: false).returncode() == 0
        and run_command(python, '-c', 'import aiosmtpd, cryptography, jeepney, jwt, pexpect, pytest', check: false).returncode() == 0)
        test(
                'left out - the integration tier needs pytest, nss_wrapper and more, run scripts/test',
                skip,
                args: skip_arguments,
                suite: 'integration',
        )
        subdir_done()
endif

pam_host = executable(
        'pam-host',
        'pam-host.c',
        include_directories: root,
        dependencies: [libpam, jansson],
        export_dynamic: true,
)
pam_login = executable('pam-login', 'pam-login.c', include_directories: root, dependencies: libpam, export_dynamic: true)
scarce_memory = shared_library(
        'scarce-memory',
        'scarce-memory.c',
        include_directories: root,
        c_args: ['-fno-builtin', '-fno-sanitize=all'],
)
pam_probe = shared_library('pam_probe', 'pam-probe.c', name_prefix: '', include_directories: root, dependencies: libpam)

test(
        'integration',
        python,
        args: ['-B', '-m', 'pytest', '-p', 'no:cacheprovider', '-rs', meson.current_source_dir()],
        env: {'AUTHTOK_BUILD': meson.project_build_root()},
        depends: [authtok, authtok_relay, authtokd, pam_module, pam_host, pam_login, pam_probe, scarce_memory],
        suite: 'integration',
        timeout: 900,
)

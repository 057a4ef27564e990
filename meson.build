project(
        'authtok',
        'c',
        version: '0.2.0',
        license: 'MIT',
        meson_version: '>= 0.61',
        default_options: [
                'c_std=gnu11',
                'warning_level=2',
                'buildtype=debugoptimized',
                'b_pie=true',
                # libpam, the bus and polkit look nowhere else.
                'prefix=/usr',
        ],
)

cc = meson.get_compiler('c')
root = include_directories('.')

add_project_arguments(
        '-D_GNU_SOURCE',
        cc.get_supported_arguments(
                '-Wconversion',
                '-Wformat=2',
                '-Wimplicit-fallthrough',
                '-Wlogical-op',
                '-Wmissing-prototypes',
                '-Wpointer-arith',
                '-Wredundant-decls',
                '-Wshadow',
                '-Wstrict-prototypes',
                '-Wundef',
                '-Wvla',
                '-Wwrite-strings',
                # Callbacks have fixed signatures, tables leave out what is zero, and messages may be cut.
                '-Wno-unused-parameter',
                '-Wno-missing-field-initializers',
                '-Wno-format-truncation',

                '-fcf-protection=full',
                '-fno-delete-null-pointer-checks',
                '-fno-strict-aliasing',
                '-fno-strict-overflow',
                '-fstack-clash-protection',
                '-fstack-protector-strong',
                '-fzero-call-used-regs=used-gpr',
                '-mbranch-protection=standard',
        ),
        language: 'c',
)
# It needs the optimiser, and hides faults from the sanitizers.
if get_option('optimization') != '0' and get_option('b_sanitize') == 'none'
        add_project_arguments('-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=3', language: 'c')
endif
add_project_link_arguments('-Wl,-z,relro', '-Wl,-z,now', '-Wl,-z,noexecstack', language: 'c')

libpam = dependency('pam')
libsystemd = dependency('libsystemd', version: '>= 247')
libsodium = dependency('libsodium')
sqlite = dependency('sqlite3', version: '>= 3.31')
jansson = dependency('jansson', version: '>= 2.11')
inih = dependency('inih')
libcrypto = dependency('libcrypto', version: '>= 3.0')
pwquality = dependency('pwquality')
libcrypt = dependency('libxcrypt')
libcurl = dependency('libcurl', version: '>= 7.71')
libqrencode = dependency('libqrencode')
# It has no pkg-config file.
libunistring = cc.find_library('unistring', has_headers: 'uninorm.h')
threads = dependency('threads')

prefix = get_option('prefix')
libpam_module_dir = libpam.get_variable(pkgconfig: 'libdir') / 'security'
pam_dir = get_option('pam_dir')
if pam_dir == ''
        pam_dir = libpam_module_dir
endif
sysconf_dir = prefix / get_option('sysconfdir')

paths = {
        'PROJECT_VERSION': meson.project_version(),
        'BIN_DIR': prefix / get_option('bindir'),
        'SBIN_DIR': prefix / get_option('sbindir'),
        'LIBEXEC_DIR': prefix / get_option('libexecdir') / 'authtok',
        'PAM_DIR': prefix / pam_dir,
        'LIBPAM_MODULE_DIR': libpam_module_dir,
        'DAEMON_USER': 'authtok',
        'CONFIG_FILE': sysconf_dir / 'authtok/authtokd.conf',
        'STATE_DIR': '/var/lib/authtok',
        'DELETED_DIR': '/var/lib/authtok-deleted',
        'GUESTS_DIR': '/var/lib/authtok-guests',
}
build_config = configuration_data()
foreach name, value : paths
        build_config.set_quoted(name, value)
endforeach
configure_file(output: 'build-config.h', configuration: build_config)

subdir('common')
subdir('pam_authtok')
subdir('authtokd')
subdir('authtok-end-login')
subdir('authtok-guest')
subdir('authtok-relay')
subdir('authtok')
subdir('dbus')
subdir('polkit')
subdir('packaging')
subdir('monitoring')
subdir('docs')

if get_option('tests')
        subdir('tests')
endif

# All that the PAM module takes from this folder.
common_pam_sources = files('protocol/wire.c', 'token/token.c')

common_dependencies = [jansson, libsodium, libsystemd]

libcommon = static_library(
        'common',
        common_pam_sources,
        files(
                'host/aging.c',
                'host/audit-session.c',
                'host/deletion-mark.c',
                'host/guest-registry.c',
                'host/nsswitch.c',
                'host/pam-stack.c',
                'host/process.c',
                'host/subprocess.c',
                'protocol/bus-json.c',
                'protocol/json-packet.c',
                'protocol/url.c',
                'token/hashcash.c',
                'token/rotation-answer.c',
                'token/secrets.c',
                'util/duration.c',
                'util/files.c',
                'util/json.c',
                'util/text.c',
                'util/words.c',
        ),
        include_directories: root,
        dependencies: common_dependencies,
)
common = declare_dependency(link_with: libcommon, include_directories: root, dependencies: common_dependencies)

# The configuration file, which the daemon, the relay and the guest helper read.
libsettings = static_library(
        'settings',
        files('config/guest-config.c', 'config/relay-config.c', 'config/settings-file.c', 'config/settings.c'),
        dependencies: [common, inih],
)
settings = declare_dependency(link_with: libsettings, dependencies: [common, inih])

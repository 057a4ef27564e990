# All that the PAM module takes from this folder.
common_pam_sources = files('token.c', 'wire.c')

common_dependencies = [jansson, libsodium, libsystemd]

libcommon = static_library(
        'common',
        common_pam_sources,
        files('aging.c', 'audit-session.c', 'pam-stack.c'),
        files('bus-json.c', 'chain.c', 'duration.c', 'files.c', 'hashcash.c', 'json.c', 'nsswitch.c'),
        files('process.c', 'relay-wire.c', 'secrets.c', 'text.c', 'url.c', 'words.c'),
        include_directories: root,
        dependencies: common_dependencies,
)
common = declare_dependency(link_with: libcommon, include_directories: root, dependencies: common_dependencies)

# The configuration file, which the daemon and the relay both read.
libsettings = static_library('settings', 'relay-config.c', 'settings-file.c', 'settings.c', dependencies: [common, inih])
settings = declare_dependency(link_with: libsettings, dependencies: [common, inih])

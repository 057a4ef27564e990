# All that the PAM module takes from this folder.
common_pam_sources = files('chain.c', 'token.c', 'wire.c')

common_dependencies = [jansson, libsodium, libsystemd]

libcommon = static_library(
        'common',
        common_pam_sources,
        files('bus-json.c', 'duration.c', 'files.c', 'hashcash.c', 'json.c', 'process.c', 'secrets.c'),
        files('text.c', 'words.c'),
        include_directories: root,
        dependencies: common_dependencies,
)
common = declare_dependency(link_with: libcommon, include_directories: root, dependencies: common_dependencies)

# All that the PAM module takes from this folder.
common_pam_sources = files('token.c', 'wire.c')

libcommon = static_library(
        'common',
        common_pam_sources,
        files('bus-json.c', 'duration.c', 'files.c', 'json.c', 'text.c', 'words.c'),
        include_directories: root,
        dependencies: [jansson, libsystemd],
)
common = declare_dependency(link_with: libcommon, include_directories: root, dependencies: [jansson, libsystemd])

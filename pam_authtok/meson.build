pam_module = shared_library(
        'pam_authtok',
        files('exchange.c', 'expiry.c', 'hand-over.c', 'handle.c', 'module.c', 'options.c', 'request.c'),
        files('rotation.c', 'ssh-line.c'),
        common_pam_sources,
        name_prefix: '',
        include_directories: root,
        dependencies: libpam,
        gnu_symbol_visibility: 'hidden',
        install: true,
        install_dir: pam_dir,
)

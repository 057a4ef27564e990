authtok_relay = executable(
        'authtok-relay',
        files('discovery.c', 'http.c', 'job.c', 'mail.c', 'main.c', 'provider.c'),
        dependencies: [settings, libcurl, threads],
        install: true,
        install_dir: paths['LIBEXEC_DIR'],
)

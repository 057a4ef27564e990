executable(
        'authtok-guest',
        files(
                'account.c',
                'archive.c',
                'close.c',
                'home.c',
                'jobs.c',
                'main.c',
                'mounts.c',
                'open.c',
                'processes.c',
                'registry.c',
                'task.c',
        ),
        dependencies: settings,
        install: true,
        install_dir: paths['LIBEXEC_DIR'],
)

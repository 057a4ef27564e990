cmocka = dependency('cmocka', required: false)
if not cmocka.found()
        test('left out - the unit tier needs cmocka, run scripts/test', skip, args: skip_arguments, suite: 'unit')
        subdir_done()
endif

fixture = static_library(
        'fixture',
        'fixture.c',
        c_args: '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
        dependencies: [cmocka, daemon_parts],
)

foreach name : [
        'access-token',
        'cleanup',
        'clock',
        'config',
        'duration',
        'hashcash',
        'jws-vectors',
        'key-rotation',
        'lifetime',
        'lockout',
        'migration',
        'networks',
        'refresh',
        'reruns',
        'resources',
        'rotation',
        'scope',
        'skew',
        'tables',
        'text',
        'token',
        'totp',
        'url',
        'windows',
        'wire',
        'words',
]
        program = executable('test-' + name, name + '.c', link_with: fixture, dependencies: [cmocka, daemon_parts])
        test(name, program, suite: 'unit', timeout: 120)
endforeach

if not cmocka.found()
        subdir_done()
endif

fuzz_parts = static_library('fuzz', 'fuzz.c', 'messages.c', dependencies: common)
replay = static_library('replay', 'replay.c', dependencies: [cmocka, daemon_parts])

# Each target's other files, what it takes from the command, and the functions that it stands in for.
fuzz_targets = {
        'config': {'wraps': ['hmac_secret_read']},
        'import': {'takes': import_sources},
        'jws': {},
        'pam-reply': {},
        'pam-request': {'wraps': ['dispatch']},
        'small': {'parts': ['typed.c'], 'takes': ['provider/loopback.c'], 'wraps': ['access', 'fopen64']},
        'ssh': {
                'takes': ['ssh/destination.c', 'ssh/helper.c', 'ssh/launch.c', 'ssh/saved-token.c', 'credentials/cache.c'],
                'wraps': ['execvp', 'fsync', 'puts'],
        },
        'token': {},
}

foreach name, target : fuzz_targets
        wraps = []
        foreach function : target.get('wraps', [])
                wraps += '-Wl,--wrap=' + function
        endforeach
        parts = {
                'sources': [name + '.c', target.get('parts', [])],
                'objects': 'takes' in target ? authtok.extract_objects(target['takes']) : [],
                'c_args': name == 'pam-reply' ? '-DMODULE="@0@"'.format(pam_module.full_path()) : [],
                'dependencies': [cmocka, daemon_parts, libpam],
                'export_dynamic': name == 'pam-reply',
        }

        test(
                'corpus-' + name,
                executable('replay-' + name, kwargs: parts, link_with: [replay, fuzz_parts, fixture], link_args: wraps),
                args: meson.current_source_dir() / 'corpus' / name,
                depends: pam_module,
                suite: 'unit',
                timeout: 120,
        )
        if cc.get_id() == 'clang'
                executable(
                        'fuzz-' + name,
                        kwargs: parts,
                        link_with: [fuzz_parts, fixture],
                        link_args: [wraps, '-fsanitize=fuzzer'],
                        link_depends: pam_module,
                        build_by_default: false,
                )
        endif
endforeach

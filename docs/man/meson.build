scdoc = find_program('scdoc', native: true)

foreach page : ['authtok.1', 'authtok-guest.8', 'authtok-relay.8', 'authtokd.8', 'authtokd.conf.5', 'org.authtok.Authtok1.5', 'pam_authtok.8']
        custom_target(
                page,
                input: page + '.scd',
                output: page,
                command: scdoc,
                feed: true,
                capture: true,
                install: true,
                install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
        )
endforeach

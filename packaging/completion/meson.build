helper_dir = prefix / get_option('libexecdir') / 'authtok'
install_data('complete', install_dir: helper_dir, install_mode: 'rwxr-xr-x')

zsh_dir = get_option('zsh_dir')
if zsh_dir == ''
        # Debian's zsh does not look in upstream's folder.
        is_debian = import('fs').exists('/etc/debian_version')
        zsh_dir = get_option('datadir') / 'zsh' / (is_debian ? 'vendor-completions' : 'site-functions')
endif

foreach shell, place : {
        'bash': ['authtok', get_option('datadir') / 'bash-completion/completions'],
        'zsh': ['_authtok', zsh_dir],
        'fish': ['authtok.fish', get_option('datadir') / 'fish/vendor_completions.d'],
}
        configure_file(
                input: 'authtok.' + shell + '.in',
                output: place[0],
                configuration: {'HELPER': helper_dir / 'complete'},
                install_dir: place[1],
        )
endforeach

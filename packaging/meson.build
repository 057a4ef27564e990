unit_dir = prefix / get_option('unit_dir')

foreach unit : ['authtokd', 'authtok-relay', 'authtok-drop-sudo@', 'authtok-end-login@', 'authtok-guest@', 'authtok-guests-boot']
        configure_file(input: 'systemd' / unit + '.service.in', output: '@BASENAME@', configuration: paths, install_dir: unit_dir)
endforeach
install_data('systemd/authtokd.socket', 'systemd/authtok-relay.socket', 'systemd/authtok-end-login.socket', install_dir: unit_dir)
install_data('systemd/authtok-drop-polkit@.service', 'systemd/authtok-guest.socket', install_dir: unit_dir)
# Always enabled. Its condition skips it on a machine that has no guests.
install_symlink(
        'authtok-guests-boot.service',
        pointing_to: '../authtok-guests-boot.service',
        install_dir: unit_dir / 'multi-user.target.wants',
)
install_data('drop-sudo-tickets', install_dir: paths['LIBEXEC_DIR'], install_mode: 'rwxr-xr-x')
install_data('systemd/authtok.sysusers', rename: 'authtok.conf', install_dir: prefix / 'lib/sysusers.d')
install_data('systemd/authtok-relay.sysusers', rename: 'authtok-relay.conf', install_dir: prefix / 'lib/sysusers.d')
install_data('pam/authtok', install_dir: get_option('datadir') / 'pam-configs')

# An example only, so that installing again never overwrites an edited file.
install_data('authtokd.conf', install_dir: get_option('datadir') / 'doc/authtok/examples')

configure_file(
        input: 'userdel-hook.in',
        output: '50-authtok',
        configuration: paths,
        install_dir: sysconf_dir / 'shadow-maint/userdel-post.d',
        install_mode: 'rwxr-xr-x',
)

subdir('completion')

install_data('org.authtok.policy', install_dir: get_option('datadir') / 'polkit-1/actions')
install_data('50-authtok.rules', install_dir: get_option('datadir') / 'polkit-1/rules.d')

install_data('authtok.catalog', install_dir: prefix / 'lib/systemd/catalog')
install_data('authtok.rules.yml', install_dir: get_option('datadir') / 'doc/authtok/examples')

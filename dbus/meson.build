dbus_dir = get_option('datadir') / 'dbus-1'

install_data('org.authtok.Authtok1.conf', install_dir: dbus_dir / 'system.d')
install_data('org.authtok.Authtok1.service', install_dir: dbus_dir / 'system-services')
install_data('org.authtok.Authtok1.xml', install_dir: dbus_dir / 'interfaces')

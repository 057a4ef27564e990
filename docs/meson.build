doc_dir = get_option('datadir') / 'doc/authtok'

install_data('administration.md', 'closing-logins.md', 'import.md', 'mail.md', install_dir: doc_dir)
install_data('packages.md', 'providers.md', 'rotation.md', install_dir: doc_dir)
install_data('sign_in.py', install_dir: doc_dir / 'examples')

subdir('man')

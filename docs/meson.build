doc_dir = get_option('datadir') / 'doc/authtok'

install_data('administration.md', 'applications.md', 'closing-logins.md', 'concepts.md', install_dir: doc_dir)
install_data('guests.md', 'import.md', 'mail.md', 'packages.md', install_dir: doc_dir)
install_data('providers.md', 'rotation.md', 'second-factor.md', install_dir: doc_dir)
install_data('sign_in.py', install_dir: doc_dir / 'examples')
install_subdir('examples/notes', install_dir: doc_dir / 'examples', exclude_directories: ['__pycache__'])

subdir('man')

doc_dir = get_option('datadir') / 'doc/authtok'

install_data('applications.md', install_dir: doc_dir)
install_data('administration.md', 'closing-logins.md', 'concepts.md', 'guests.md', 'import.md', install_dir: doc_dir)
install_data('mail.md', 'packages.md', 'providers.md', 'rotation.md', install_dir: doc_dir)
install_data('sign_in.py', install_dir: doc_dir / 'examples')
install_subdir('examples/notes', install_dir: doc_dir / 'examples', exclude_directories: ['__pycache__'])

subdir('man')

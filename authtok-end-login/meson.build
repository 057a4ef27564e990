executable('authtok-end-login', 'main.c', dependencies: common, install: true, install_dir: paths['LIBEXEC_DIR'])

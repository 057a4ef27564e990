authtok = executable(
        'authtok',
        files(
                'askpass.c',
                'client.c',
                'command.c',
                'commands/audit.c',
                'commands/issue.c',
                'commands/keys.c',
                'commands/login.c',
                'commands/revocation.c',
                'commands/revoke.c',
                'commands/sessions.c',
                'commands/signed-in.c',
                'commands/ssh.c',
                'commands/user.c',
                'commands/verify.c',
                'input.c',
                'main.c',
                'output.c',
                'polkit-agent.c',
                'sign-in.c',
                'ssh/destination.c',
                'ssh/helper.c',
                'ssh/launch.c',
                'ssh/relay-prompt.c',
                'ssh/saved-token.c',
                'vault.c',
        ),
        dependencies: common,
        install: true,
)

foreach name : ['authtok-askpass', 'authtok-ssh']
        install_symlink(name, pointing_to: 'authtok', install_dir: get_option('bindir'))
endforeach

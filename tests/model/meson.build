if not (cmocka.found() and python.found() and run_command(python, '-c', 'import pytest', check: false).returncode() == 0)
        test('left out - the unit tier needs cmocka and pytest for the model', skip, args: skip_arguments, suite: 'unit')
        subdir_done()
endif

model_driver = executable(
        'model-driver',
        ['driver.c', 'prompt.c', 'scene.c'],
        link_with: fixture,
        dependencies: [cmocka, daemon_parts],
)

test(
        'model',
        python,
        args: ['-B', '-m', 'pytest', '-p', 'no:cacheprovider', meson.current_source_dir()],
        env: {'AUTHTOK_MODEL_DRIVER': model_driver.full_path()},
        depends: model_driver,
        suite: 'unit',
        timeout: 300,
)

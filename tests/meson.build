# The tiers that need no root. One that cannot run here is skipped, and its name says what it lacks.
skip = find_program('sh')
skip_arguments = ['-c', 'exit 77']

subdir('unit')
subdir('fuzz')
subdir('integration')
subdir('model')

test('left out - the system tier needs root, run scripts/test', skip, args: skip_arguments, suite: 'system')

# A daemon that fails on request, and beside it a jumble, which starts that one for --db.
executable(
  'jumbled',
  'inject.c',
  'mock.c',
  objects: jumbled.extract_all_objects(recursive: false),
  dependencies: server,
  export_dynamic: true,
)
custom_target(input: jumble, output: 'jumble', command: ['cp', '@INPUT@', '@OUTPUT@'], build_by_default: true)

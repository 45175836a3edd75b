cmocka = dependency('cmocka')
sample = static_library('sample', 'unit/sample.c', dependencies: [libjumble, cmocka])

foreach name : ['boundary', 'kernels', 'known', 'queries', 'serial']
  program = executable(
    'test_' + name,
    'unit/test_' + name + '.c',
    link_with: sample,
    dependencies: [libjumble, cmocka],
  )
  test(name, program, timeout: 600)
endforeach

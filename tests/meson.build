cmocka = dependency('cmocka')
sample = static_library('sample', 'unit/sample.c', dependencies: [libjumble, cmocka])

# unit/test_programs.py runs each of these.
foreach name : ['boundary', 'client', 'kernels', 'known', 'queries', 'serial', 'wire']
  executable(
    'test_' + name,
    'unit/test_' + name + '.c',
    link_with: sample,
    dependencies: [libjumble, libjumble_client, cmocka],
  )
endforeach

# The baselines are built once per instruction set, as the kernels are.
baselines = []
foreach name, flags : kernel_flags + {'portable': []}
  baselines += static_library(
    'baselines-' + name,
    'bench/baselines.c',
    c_args: flags + ['-DBASELINES=baselines_' + name],
  )
endforeach
executable(
  'measure',
  'bench/measure.c',
  link_with: baselines,
  dependencies: [libjumble, libjumble_client, input],
)

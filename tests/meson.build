cmocka = dependency('cmocka')
families = static_library('families', 'unit/families.c', 'unit/mixtures.c', 'unit/number_families.c', dependencies: libjumble)
# This oracle visits billions of windows, which takes minutes unless the compiler vectorises it.
extremes = static_library('extremes', 'unit/extremes.c', c_args: ['-O3', '-fno-sanitize=all'])
sample = static_library(
  'sample',
  'unit/census.c',
  'unit/engines.c',
  'unit/point_sets.c',
  'unit/range_worlds.c',
  'unit/sample.c',
  'unit/saved.c',
  'unit/three_sets.c',
  dependencies: [libjumble, cmocka],
)

simd_check = static_library('simd-check', 'unit/simd_check.c', dependencies: [libjumble, cmocka])
executable('simd-levels', 'unit/simd_levels.c', dependencies: libjumble)

# unit/test_programs.py runs each of these.
programs = [
  'batches',
  'boundary',
  'boundary_routes',
  'bsg',
  'cgroup',
  'client',
  'cluster_cover',
  'clustered',
  'cover',
  'fft',
  'kernels',
  'known',
  'letters',
  'linear',
  'masses',
  'membership',
  'minplus',
  'monotone',
  'near',
  'queries',
  'query_model',
  'ranges',
  'rows',
  'scopes',
  'screen',
  'serial',
  'sets',
  'sparse',
  'spectra',
  'split',
  'split_steps',
  'stored_buckets',
  'sums',
  'top',
  'universe',
  'wildcard',
  'wire',
]
foreach name : programs
  executable(
    'test_' + name,
    'unit/test_' + name + '.c',
    link_with: [sample, families, extremes],
    link_whole: simd_check,
    dependencies: [libjumble, libjumble_client, formats, cmocka],
  )
endforeach

foreach name, part : {'formats': formats, 'loading': server, 'scheduler': server}
  executable('test_' + name, 'unit/test_' + name + '.c', link_with: sample, dependencies: [part, cmocka])
endforeach

subdir('e2e/faults')

subdir('fuzz')

# install/test_install.py builds this against the installed libraries. Here it meets the linters.
static_library(
  'user',
  'install/user.c',
  c_args: ['-DWITH_LIBRARY', '-DWITH_CLIENT', '-DWITH_FORMATS'],
  include_directories: [index_includes, proto_includes, client_includes, formats_includes],
)

# The baselines are built once per instruction set, as the kernels are.
baselines = []
foreach name, flags : kernel_flags + {'portable': []}
  baselines += static_library(
    'baselines-' + name,
    'bench/baselines.c',
    'bench/sum_baselines.c',
    c_args: flags + ['-DBASELINES=baselines_' + name, '-DSUM_BASELINES=sum_baselines_' + name],
  )
endforeach
executable(
  'measure',
  'bench/harness.c',
  'bench/measure.c',
  'bench/queries.c',
  'bench/rivals.c',
  include_directories: 'unit',
  link_with: baselines + [families],
  dependencies: [libjumble, libjumble_client, formats],
)
executable(
  'measure-sums',
  'bench/harness.c',
  'bench/sums.c',
  'bench/sums_prepared.c',
  'bench/sums_sequences.c',
  'bench/sums_sets.c',
  include_directories: 'unit',
  link_with: baselines + [families],
  dependencies: [libjumble, formats],
)
executable(
  'measure-measures',
  'bench/harness.c',
  'bench/measures.c',
  include_directories: 'unit',
  link_with: baselines + [families],
  dependencies: [libjumble, formats],
)
executable('loop', 'bench/loop.c')
executable(
  'measure-masses',
  'bench/harness.c',
  'bench/masses.c',
  include_directories: 'unit',
  link_with: baselines + [families],
  dependencies: [libjumble, formats],
)
executable(
  'measure-costs',
  'bench/costs/basic.c',
  'bench/costs/cover.c',
  'bench/costs/main.c',
  'bench/costs/minplus.c',
  'bench/costs/prepared.c',
  'bench/costs/query.c',
  'bench/costs/stored.c',
  'bench/costs/threesum.c',
  'bench/costs/transform.c',
  'bench/harness.c',
  include_directories: ['bench', 'unit'],
  link_with: baselines + [families],
  dependencies: [libjumble, formats],
)

index_includes = include_directories('.')
subdir('query')

# What libjumble and libjumble-client both hold: errors, buffers, alphabets and the query language.
base_library = static_library(
  'jumble-base',
  'base/error.c',
  'base/memory.c',
  'base/options.c',
  'base/printable.c',
  'base/routes.c',
  'base/size.c',
  'text/alphabet.c',
  'text/class.c',
  language_sources,
)
base = declare_dependency(link_with: base_library, include_directories: index_includes)

# Only these files are built for newer processors. kernel/select.c picks among them at run time.
kernel_flags = {}
if host_machine.cpu_family() == 'x86_64'
  kernel_flags = {
    'avx2': ['-mavx2', '-mbmi', '-mbmi2'],
    'avx512': ['-mavx512f', '-mavx512bw', '-mavx512vl', '-mbmi', '-mbmi2', '-mprefer-vector-width=512'],
  }
endif
kernels = []
foreach name, flags : kernel_flags
  kernels += static_library('kernel-' + name, 'kernel' / name + '.c', c_args: flags)
endforeach
foreach name, flags : kernel_flags + {'portable': []}
  kernels += static_library(
    'sum-kernel-' + name,
    'kernel/prints.c',
    'kernel/sums.c',
    'kernel/weights.c',
    c_args: flags + [
      '-DPRINT_KERNELS=jumble_print_kernels_' + name,
      '-DSUM_KERNELS=jumble_sum_kernels_' + name,
      '-DWEIGHT_KERNELS=jumble_weight_kernels_' + name,
    ],
  )
endforeach

compiler = meson.get_compiler('c')
index_dependencies = [
  threads,
  dependency('fftw3'),
  compiler.find_library('fftw3_threads'), # only for its lock on the planner
  compiler.find_library('m'),
]
subdir('additive')
subdir('stored')
jumble_library = static_library(
  'jumble',
  'base/bits.c',
  'base/cgroup.c',
  'base/mounts.c',
  'base/parallel.c',
  'base/rows.c',
  'base/serial.c',
  'base/table.c',
  'kernel/neon.c',
  'kernel/portable.c',
  'kernel/select.c',
  'text/build.c',
  'text/guise.c',
  'text/skipped.c',
  'text/extras.c',
  'text/join.c',
  'text/layer.c',
  'text/letters.c',
  'text/serial.c',
  'text/serial_extras.c',
  'text/spelling.c',
  'text/sweep.c',
  'text/text.c',
  'text/trend.c',
  additive_sources,
  stored_sources,
  query_sources,
  link_whole: [base_library] + kernels,
  dependencies: index_dependencies,
)
libjumble = declare_dependency(
  link_with: jumble_library,
  include_directories: index_includes,
  dependencies: index_dependencies,
)

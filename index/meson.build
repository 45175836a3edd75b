index_includes = include_directories('.')

# What libjumble and libjumble-client both hold: errors, buffers and alphabets.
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
    'kernel/sums.c',
    c_args: flags + ['-DSUM_KERNELS=jumble_sum_kernels_' + name],
  )
endforeach

compiler = meson.get_compiler('c')
index_dependencies = [
  threads,
  dependency('fftw3'),
  compiler.find_library('fftw3_threads'), # only for its lock on the planner
  compiler.find_library('m'),
]
jumble_library = static_library(
  'jumble',
  'base/bits.c',
  'base/parallel.c',
  'base/rows.c',
  'base/serial.c',
  'base/table.c',
  'batch/by_threesum.c',
  'batch/pass.c',
  'batch/plan.c',
  'batch/strands.c',
  'batch/workload.c',
  'boundary/boundary.c',
  'boundary/build.c',
  'boundary/bulk.c',
  'boundary/by_sumset.c',
  'boundary/prune.c',
  'boundary/ribbon.c',
  'boundary/solve.c',
  'boundary/tiles.c',
  'boundary/twins.c',
  'boundary/union.c',
  'boundary/walk.c',
  'census/census.c',
  'filter/bounds.c',
  'filter/fingerprints.c',
  'find/coverage.c',
  'find/finder.c',
  'find/listing.c',
  'find/matcher.c',
  'footprint.c',
  'index.c',
  'kernel/portable.c',
  'kernel/select.c',
  'minplus/bicliques.c',
  'minplus/descent.c',
  'minplus/shifts.c',
  'minplus/solve.c',
  'minplus/staircase.c',
  'minplus/terms.c',
  'needs.c',
  'popularity/band.c',
  'popularity/budget.c',
  'popularity/build.c',
  'popularity/cells.c',
  'popularity/patterns.c',
  'popularity/popularity.c',
  'popularity/repeats.c',
  'popularity/split.c',
  'query/distinct.c',
  'query/profile.c',
  'query/search.c',
  'query/slider.c',
  'query/where.c',
  'range/classes.c',
  'range/count.c',
  'range/descent.c',
  'range/gauge.c',
  'range/projection.c',
  'range/rule.c',
  'range/toolbox.c',
  'sparse/direct.c',
  'sparse/round.c',
  'sparse/rows.c',
  'sparse/solve.c',
  'sums/call.c',
  'sums/densest.c',
  'sums/packing.c',
  'sums/sequences.c',
  'sums/sumsets.c',
  'sums/threesum.c',
  'sums/tiling.c',
  'sumset/boxes.c',
  'sumset/cluster_cover.c',
  'sumset/clustered.c',
  'sumset/clusters.c',
  'sumset/cover.c',
  'sumset/fft_lemma.c',
  'sumset/graph.c',
  'sumset/graph_lemma.c',
  'sumset/grid.c',
  'sumset/hash.c',
  'sumset/monotone.c',
  'sumset/product.c',
  'sumset/spectra.c',
  'sumset/strand.c',
  'sumset/sum_boundary.c',
  'sumset/superset.c',
  'sumset/threesum.c',
  'sumset/transform.c',
  'text/build.c',
  'text/points.c',
  'text/serial.c',
  'text/sweep.c',
  'text/text.c',
  'text/trend.c',
  'threesum/bicliques.c',
  'threesum/cell_pairs.c',
  'threesum/cells.c',
  'threesum/frame.c',
  'threesum/hunt.c',
  'threesum/slabs.c',
  'threesum/solve.c',
  link_whole: [base_library] + kernels,
  dependencies: index_dependencies,
)
libjumble = declare_dependency(
  link_with: jumble_library,
  include_directories: index_includes,
  dependencies: index_dependencies,
)

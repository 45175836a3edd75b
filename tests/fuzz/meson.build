# tests/fuzz/run sets up the compiler and the instrumentation that these need.
fuzz_dependencies = [libjumble, formats, server, cmocka]
fuzz_includes = include_directories('../unit')
fuzz_library = static_library('fuzz', 'fuzz.c', dependencies: fuzz_dependencies)

foreach name, sources : {
  'grpc': files('daemon.c'),
  'index': [],
  'numbers': [],
  'queries': [],
  'regions': [],
  'sequences': [],
  'tables': [],
}
  executable(
    name,
    [name + '.c', sources],
    include_directories: fuzz_includes,
    link_args: '-fsanitize=fuzzer',
    link_with: [fuzz_library, sample],
    build_by_default: false,
    dependencies: fuzz_dependencies,
  )
endforeach

# These differ from `sequences` in their seeds, so that each format has a search of its own.
foreach name : ['archives', 'flat_files', 'snapgene', 'two_bit']
  executable(
    name,
    'sequences.c',
    link_args: '-fsanitize=fuzzer',
    link_with: fuzz_library,
    build_by_default: false,
    dependencies: fuzz_dependencies,
  )
endforeach

foreach name, in_workbook : {'sequence_tables': 'false', 'workbooks': 'true'}
  executable(
    name,
    'sheets.c',
    c_args: '-DIN_WORKBOOK=' + in_workbook,
    link_args: '-fsanitize=fuzzer',
    link_with: fuzz_library,
    build_by_default: false,
    dependencies: fuzz_dependencies,
  )
endforeach

executable(
  'seed_index',
  'seed_index.c',
  include_directories: fuzz_includes,
  link_with: [fuzz_library, sample],
  dependencies: fuzz_dependencies,
)

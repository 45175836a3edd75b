formats_includes = include_directories('..')

formats_dependencies = [
  base,
  dependency('libisal'),
  dependency('liblzma'),
  dependency('libxxhash'),
  dependency('libzstd'),
]
formats_library = static_library(
  'jumble-formats',
  'input/bytes.c',
  'input/codec_gzip.c',
  'input/codec_xz.c',
  'input/codec_zstd.c',
  'input/formats.c',
  'input/integer.c',
  'input/lines.c',
  'numbers/rows.c',
  'queries/amounts.c',
  'queries/cells.c',
  'queries/columns.c',
  'queries/headings.c',
  'queries/layout.c',
  'queries/query_list.c',
  'queries/query_table.c',
  'sequences/fasta.c',
  'sequences/fastq.c',
  'sequences/layout.c',
  'sequences/name_set.c',
  'sequences/names.c',
  'sequences/parser.c',
  'sequences/reader.c',
  include_directories: [formats_includes, proto_includes],
  dependencies: formats_dependencies,
)
formats = declare_dependency(
  link_with: formats_library,
  include_directories: formats_includes,
  dependencies: formats_dependencies,
)

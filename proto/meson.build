protoc_c = find_program('protoc-c')
generate_messages = [
  protoc_c,
  '--proto_path', meson.current_source_dir(),
  '--c_out', meson.current_build_dir(),
]
subdir('jumble/v1')
subdir('grpc')

nghttp2 = dependency('libnghttp2')
proto_dependencies = [
  base,
  nghttp2,
  dependency('dl'),
  dependency('libprotobuf-c'),
  # Only its headers: wire/openssl.c loads the library on demand.
  dependency('openssl', version: '>=3.0').partial_dependency(compile_args: true, includes: true),
]
proto_includes = include_directories('.')

proto_library = static_library(
  'jumble-proto',
  'wire/address.c',
  'wire/exists.c',
  'wire/grpc.c',
  'wire/inquiries.c',
  'wire/link.c',
  'wire/openssl.c',
  'wire/ranges.c',
  'wire/records.c',
  'wire/rows.c',
  messages,
  dependencies: proto_dependencies,
)
proto = declare_dependency(
  link_with: proto_library,
  sources: messages[1],
  include_directories: proto_includes,
  dependencies: proto_dependencies,
)

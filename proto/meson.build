subdir('jumble/v1')

proto_dependencies = [base, dependency('libprotobuf-c'), dependency('libnghttp2')]
proto_includes = include_directories('.')

proto_library = static_library(
  'jumble-proto',
  'wire/address.c',
  'wire/exists.c',
  'wire/grpc.c',
  'wire/ranges.c',
  'wire/records.c',
  messages,
  dependencies: proto_dependencies,
)
proto = declare_dependency(
  link_with: proto_library,
  sources: messages[1],
  include_directories: proto_includes,
  dependencies: proto_dependencies,
)

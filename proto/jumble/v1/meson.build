messages = custom_target(
  'jumble-proto',
  input: 'jumble.proto',
  output: ['jumble.pb-c.c', 'jumble.pb-c.h'],
  command: [
    find_program('protoc-c'),
    '--proto_path', meson.project_source_root() / 'proto',
    '--c_out', meson.project_build_root() / 'proto',
    'jumble/v1/jumble.proto',
  ],
)

# The services that gRPC itself defines. Only the daemon has them.
standard_messages = []
foreach name : ['health', 'outline', 'reflection']
  standard_messages += custom_target(
    name + '-proto',
    input: name + '.proto',
    output: [name + '.pb-c.c', name + '.pb-c.h'],
    command: generate_messages + ['grpc/@PLAINNAME@'],
  )
endforeach

old_reflection = custom_target(
  'old-reflection',
  input: 'reflection.proto',
  output: 'reflection_v1alpha.proto',
  command: ['sed', '/^package/s/v1/v1alpha/', '@INPUT@'],
  capture: true,
)

# What reflection serves, as the initialiser of an array.
descriptors = custom_target(
  'descriptors',
  input: ['../jumble/v1/jumble.proto', 'health.proto', 'reflection.proto', old_reflection],
  output: 'descriptors.pb',
  command: [
    protoc_c,
    '--proto_path', meson.project_source_root() / 'proto',
    '--proto_path', meson.project_build_root() / 'proto',
    '--descriptor_set_out', '@OUTPUT@',
    'jumble/v1/jumble.proto',
    'grpc/health.proto',
    'grpc/reflection.proto',
    'grpc/reflection_v1alpha.proto',
  ],
)
standard_messages += custom_target(
  'descriptor-bytes',
  input: descriptors,
  output: 'descriptor_bytes.h',
  command: ['sh', '-c', 'od -An -v -tu1 "$0" | sed "s/[0-9][0-9]*/&,/g"', '@INPUT@'],
  capture: true,
)

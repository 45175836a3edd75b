messages = custom_target(
  'jumble-proto',
  input: 'jumble.proto',
  output: ['jumble.pb-c.c', 'jumble.pb-c.h'],
  command: generate_messages + ['jumble/v1/jumble.proto'],
)

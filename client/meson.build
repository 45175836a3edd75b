client_includes = include_directories('.')

client_library = static_library(
  'jumble-client',
  'rpc/admin.c',
  'rpc/calls.c',
  'rpc/channel.c',
  'rpc/connect.c',
  'rpc/connection.c',
  'rpc/destination.c',
  'rpc/inquire.c',
  'rpc/lengths.c',
  'rpc/parsed.c',
  'rpc/queries.c',
  'rpc/request.c',
  'rpc/tls.c',
  'rpc/upkeep.c',
  'rpc/upload.c',
  link_whole: [base_library, proto_library],
  dependencies: proto,
)
libjumble_client = declare_dependency(
  link_with: client_library,
  include_directories: client_includes,
  dependencies: proto,
)

program_sources = files('program/command_line.c', 'program/output.c', 'program/terminal.c')

cli_dependencies = [libjumble_client, formats, dependency('jansson'), compiler.find_library('m')]
cli_sources = program_sources + files(
  'cli/add.c',
  'cli/ask.c',
  'cli/commands.c',
  'cli/distinct.c',
  'cli/envelope.c',
  'cli/explain.c',
  'cli/find.c',
  'cli/get.c',
  'cli/inquire.c',
  'cli/main.c',
  'cli/manage.c',
  'cli/options.c',
  'cli/picture.c',
  'cli/plot.c',
  'cli/profile.c',
  'cli/queries.c',
  'cli/regions.c',
  'cli/rename.c',
  'cli/report.c',
  'cli/screen.c',
  'cli/segments.c',
  'cli/show.c',
  'cli/source.c',
  'cli/target.c',
  'cli/top.c',
  'cli/track.c',
  'cli/track_bins.c',
  'cli/track_plot.c',
  'cli/upkeep.c',
  'cli/upload.c',
  'cli/whole_file.c',
)

sums_sources = program_sources + files(
  'sums/commands.c',
  'sums/files.c',
  'sums/graphs.c',
  'sums/main.c',
  'sums/member.c',
  'sums/options.c',
  'sums/phases.c',
  'sums/print.c',
  'sums/sequences.c',
  'sums/sets.c',
  'sums/universe.c',
  'sums/wildcard.c',
)

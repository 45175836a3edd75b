server_includes = include_directories('.')
server_dependencies = [
  libjumble,
  proto,
  dependency('inih'),
  dependency('libevent_core'),
  dependency('libevent_extra'),
  dependency('libevent_pthreads'),
  dependency('libxxhash'),
  dependency('sqlite3', version: '>=3.37'),
]

# Debian has backported these limits to nghttp2 1.52, so the version does not tell.
server_arguments = []
foreach name : ['nghttp2_option_set_stream_reset_rate_limit', 'nghttp2_option_set_max_continuations']
  if compiler.has_function(name, dependencies: nghttp2)
    server_arguments += '-DHAVE_' + name.to_upper()
  else
    warning('nghttp2 lacks ' + name + ', so a client can flood the daemon with frames')
  endif
endforeach

server_sources = standard_messages + files(
  'http/metrics.c',
  'http/pages.c',
  'log.c',
  'machine.c',
  'net/backlog.c',
  'net/connection.c',
  'net/credentials.c',
  'net/lanes.c',
  'net/listener.c',
  'net/peer.c',
  'net/reply.c',
  'net/request.c',
  'net/session.c',
  'net/stream.c',
  'net/tally.c',
  'net/tokens.c',
  'net/transport.c',
  'rpc/add.c',
  'rpc/answers.c',
  'rpc/append.c',
  'rpc/call.c',
  'rpc/calls.c',
  'rpc/crew.c',
  'rpc/datasets.c',
  'rpc/distinct.c',
  'rpc/find.c',
  'rpc/grant.c',
  'rpc/health.c',
  'rpc/inquiries.c',
  'rpc/jobs.c',
  'rpc/kept_options.c',
  'rpc/lengths.c',
  'rpc/methods.c',
  'rpc/profile.c',
  'rpc/queries.c',
  'rpc/reflection.c',
  'rpc/roster.c',
  'rpc/subject.c',
  'rpc/unpack.c',
  'rpc/upkeep.c',
  'rpc/upload.c',
  'settings.c',
  'store/backup.c',
  'store/check.c',
  'store/chunks.c',
  'store/datasets.c',
  'store/descriptions.c',
  'store/extras.c',
  'store/file.c',
  'store/indexes.c',
  'store/jobs.c',
  'store/names.c',
  'store/open.c',
  'store/room.c',
  'store/schema.c',
  'store/seal.c',
  'store/sql.c',
  'store/store.c',
  'values.c',
  'work/builders.c',
  'work/catalog.c',
  'work/formers.c',
  'work/heap.c',
  'work/pool.c',
  'work/scheduler.c',
  'work/shelf.c',
  'work/snapshot.c',
)

# All but main.c, so that a fuzzer can run the same parts.
server_library = static_library(
  'jumble-server',
  server_sources,
  c_args: server_arguments,
  include_directories: include_directories('..'),
  dependencies: server_dependencies,
)
server = declare_dependency(
  link_with: server_library,
  include_directories: server_includes,
  dependencies: server_dependencies,
)

project(
  'jumble',
  'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.0',
  # Without dpkg-dev, meson would guess lib64, where Debian's loader and pkg-config do not look.
  default_options: ['c_std=c17', 'buildtype=release', 'libdir=lib', 'warning_level=2'],
)

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DJUMBLE_VERSION="@0@"'.format(meson.project_version()),
  '-Wconversion',
  '-Wshadow',
  '-Wmissing-prototypes',
  '-Wformat=2',
  language: 'c',
)
if host_machine.cpu_family() == 'x86_64'
  # Rank is a popcount, and every x86-64 processor since 2008 has one.
  add_project_arguments('-mpopcnt', language: 'c')
endif

threads = dependency('threads')

subdir('index')
subdir('proto')
subdir('formats')
subdir('server')
subdir('client')

# The programs are declared here so that they land at the top of the build folder. They link our
# libraries statically: they use more than the public functions, and so they start sooner.
jumbled = executable('jumbled', 'server/main.c', dependencies: server, install: true)
jumble = executable('jumble', cli_sources, dependencies: cli_dependencies, install: true)
jumble_sums = executable(
  'jumble-sums',
  sums_sources,
  include_directories: [client_includes, proto_includes],
  dependencies: [libjumble, formats],
  install: true,
)

subdir('packaging')

if get_option('tests')
  subdir('examples')
  subdir('tests')
endif

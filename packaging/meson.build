# All that `meson install` puts in place, besides the programs.
python = find_program('python3', native: true)
shared_data = get_option('datadir') / 'jumble'

# ---- Libraries ----

# Each is linked from the objects of its static library, and exports what its headers declare.
shared_headers = files(
  '../index/jumble_alphabet.h',
  '../index/jumble_inquiry.h',
  '../index/jumble_query.h',
  '../index/jumble_types.h',
)
libraries = {
  'jumble': {
    'description': 'Exact histogram queries on strings, and sums of sets of integers',
    'archive': jumble_library,
    'headers': files(
      '../index/jumble.h',
      '../index/jumble_cursor.h',
      '../index/jumble_prepared.h',
      '../index/jumble_sums.h',
    ),
  },
  'jumble-client': {
    'description': 'A client of the Jumble daemon',
    'archive': client_library,
    'headers': files('../client/jumble_client.h', '../proto/jumble_records.h'),
  },
  'jumble-formats': {
    'description': 'Readers of files of sequences, queries and numbers, and writers of answers',
    'archive': formats_library,
    'headers': files('../formats/jumble_formats.h', '../formats/jumble_writer.h'),
  },
}

install_headers(shared_headers)
foreach name, library : libraries
  install_headers(library['headers'])
  exports = custom_target(
    input: shared_headers + library['headers'],
    output: name + '.map',
    command: [python, files('exports.py'), '@INPUT@'],
    capture: true,
  )
  shared_library(
    name,
    link_whole: library['archive'],
    # All the libraries hold the alphabets, and with -Bsymbolic each calls its own.
    link_args: ['-Wl,--version-script=' + exports.full_path(), '-Wl,-Bsymbolic-functions'],
    link_depends: exports,
    version: meson.project_version(),
    install: true,
  )
  # Given the target, meson would require the development files of all that it links.
  import('pkgconfig').generate(
    name: name,
    description: library['description'],
    libraries: ['-L${libdir}', '-l' + name],
    variables: {'proto': '${prefix}' / shared_data / 'jumble.proto'},
  )
endforeach

# ---- Manuals and completion ----

# A man page is a template and its program's --help. A cross build runs that in its emulator.
emulator = []
if meson.is_cross_build()
  wrapper = find_program('exe_wrapper', required: false)
  emulator = wrapper.found() ? [wrapper] : []
endif
if not meson.can_run_host_binaries()
  warning('the cross file has no exe_wrapper, so there will be no man pages')
endif

datadir = get_option('prefix') / get_option('datadir')
completions = get_option('datadir') / 'bash-completion/completions'
foreach name, program : {'jumble': jumble, 'jumble-sums': jumble_sums, 'jumbled': jumbled}
  if meson.can_run_host_binaries()
    custom_target(
      input: name + '.1.in',
      output: name + '.1',
      command: [python, files('man.py'), '@INPUT@', datadir, emulator, program],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endif
  install_data('completion.bash', rename: name, install_dir: completions)
endforeach

manual = get_option('datadir') / 'doc/jumble'
install_data('../LICENSE', '../README.md', install_dir: manual)
install_subdir('../docs', install_dir: manual)

# ---- The daemon's files ----

# The config is only a sample, so that installing again never overwrites the one in use.
install_data('../config/jumbled.conf', '../proto/jumble/v1/jumble.proto', install_dir: shared_data)
install_data('../config/haproxy.cfg', install_dir: shared_data)
configure_file(
  input: '../config/jumbled.service.in',
  output: 'jumbled.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: get_option('unit_folder'),
)

# ---- The pipeline and the examples ----

foreach folder, names : {
  'pipeline': ['Snakefile', 'config.yaml', 'genomes.py', 'rules.csv', 'steps.py', 'summary.py'],
  'pipeline/profiles/slurm': ['config.yaml', 'config.v8+.yaml'],
  'examples/c': ['example.c', 'in_process.c'],
  'examples/python': ['example.py'],
  'examples/node': ['example.js', 'package.json', 'package-lock.json'],
}
  foreach name : names
    install_data('..' / folder / name, install_dir: shared_data / folder)
  endforeach
endforeach

language_sources += files('../language/chemistry.c', '../language/shifts.c')
mass_sources = files(
  '../each/masses.c',
  'balance.c',
  'choice.c',
  'engine.c',
  'filter.c',
  'listing.c',
  'pass.c',
  'spans.c',
  'table.c',
  'tester.c',
)

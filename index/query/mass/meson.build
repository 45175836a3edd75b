mass_sources = files(
  'balance.c',
  'choice.c',
  'engine.c',
  'filter.c',
  'listing.c',
  'pass.c',
  'spans.c',
  'table.c',
  'tester.c',
  'tile.c',
)

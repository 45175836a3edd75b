near_sources = files(
  '../../text/guise.c',
  '../../text/skipped.c',
  '../count/listed.c',
  '../find/stock.c',
  'pass.c',
  'teams.c',
)

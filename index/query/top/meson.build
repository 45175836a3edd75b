top_sources = files(
  'bound.c',
  'cell.c',
  'linear.c',
  'picker.c',
  'queue.c',
  'ranker.c',
  'relax.c',
  'repeats.c',
  'sieve.c',
  'taken.c',
  'top.c',
)

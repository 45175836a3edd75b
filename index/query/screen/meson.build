language_sources += files('rule.c')
screen_sources = files(
  'curves.c',
  'design.c',
  'judge.c',
  'offences.c',
  'ranges.c',
  'runs.c',
  'screen.c',
  'sheet.c',
  'slide.c',
  'sums.c',
)

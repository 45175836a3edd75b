language_sources += files('../language/chemistry.c', '../language/shifts.c')
mass_sources = files('balance.c', 'engine.c', 'filter.c', 'spans.c', 'tester.c')

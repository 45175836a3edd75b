language_sources += files('../language/chemistry.c', '../language/shifts.c')
mass_sources = files()

each_sources = files('counts.c', 'extremes.c', 'masses.c', 'part.c', 'profiles.c', 'within.c')

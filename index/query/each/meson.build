each_sources = files('counts.c', 'extremes.c', 'part.c', 'profiles.c', 'within.c')

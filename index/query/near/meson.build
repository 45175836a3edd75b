near_sources = files('pass.c', 'teams.c')

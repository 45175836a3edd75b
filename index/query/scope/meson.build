scope_sources = files('groups.c', 'names.c', 'regions.c', 'warnings.c')

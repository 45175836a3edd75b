scope_sources = files('groups.c', 'names.c', 'regions.c', 'same.c', 'warnings.c')

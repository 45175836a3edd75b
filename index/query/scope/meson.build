scope_sources = files('regions.c', 'warnings.c')

each_sources = files('each.c')

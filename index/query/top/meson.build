top_sources = files('top.c')

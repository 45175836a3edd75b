screen_sources = files('screen.c')

near_sources = files()

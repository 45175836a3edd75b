region_sources = files()

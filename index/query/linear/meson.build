linear_sources = files()

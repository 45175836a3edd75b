mass_sources = files()

region_sources = files('bed.c')

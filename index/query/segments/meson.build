segments_sources = files('segments.c')

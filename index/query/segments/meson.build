segments_sources = files('maximal.c', 'pieces.c', 'segmenter.c', 'segments.c')

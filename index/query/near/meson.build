near_sources = files('../../text/skipped.c', '../../text/guise.c')

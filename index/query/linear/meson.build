linear_sources = files('count.c', 'engine.c', 'form.c', 'pair.c', 'sides.c', 'slide.c')

linear_sources = files('count.c', 'engine.c', 'form.c', 'slide.c')

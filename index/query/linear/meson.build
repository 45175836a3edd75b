linear_sources = files('count.c', 'engine.c', 'form.c', 'slide.c')
linear_sources += files('../profile/convolved.c', '../profile/first.c', '../profile/summed.c') # PLACEHOLDER

report_sources = files('chart.c', 'report.c')

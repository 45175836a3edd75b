sheet_sources = files(
  'cells.c',
  'choice.c',
  'margins.c',
  'sheet.c',
  'styles.c',
  'workbook.c',
  'worksheet.c',
  'xml.c',
)

"""Field sheets that are kept as workbooks: .xlsx, .xls and .ods."""

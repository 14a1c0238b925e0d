"""Opening a file: archives, text encodings, workbooks and loggers' binary formats."""

"""Files, workbooks and data in memory, each read into a `Table`."""

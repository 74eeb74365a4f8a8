"""CSV files and workbooks as people save them: encodings, sheets, headers, dates and numbers.

    with naming(path):                        # errors begin with the file's name
        sheets = open_sheets(path)            # each has .name (None for CSV) and .hidden
        header = find_header(sheets, knowing(is_known_name), sheet="Orders")
        rows = Rows(header)                   # blank rows are left out
        part = rows.column("part")            # .texts as written, .lines as the user sees them
        (due,) = read_dates([rows.column("due")])
        (quantity,) = read_numbers([rows.column("quantity")], separator=header.sheet.separator)

A cell that is no date or number gives NaN. A column that can be read in two ways raises
InputError, which names --date-format or --decimal. ``rows.in_use`` is False for a total or an
overfull row, and ``rows.skipped`` says which. Import from the modules: most need pandas,
which a plain run must not load.
"""

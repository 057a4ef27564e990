import_sources = files(
        'csv.c',
        'encoding.c',
        'passwords.c',
        'rows.c',
        'table.c',
)

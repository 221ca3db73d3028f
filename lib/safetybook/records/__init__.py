"""Files to clean tables: the only code that knows encodings, date spellings and agency layouts."""

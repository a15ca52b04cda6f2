"""The meaning of pharmacometric data: the roles of its columns, its events and clock times."""

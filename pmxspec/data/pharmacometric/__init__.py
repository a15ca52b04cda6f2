"""What the columns and records of pharmacometric data mean: roles, events and clock times."""

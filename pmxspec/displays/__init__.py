"""A display set’s mock-ups, results and programs, without Django."""

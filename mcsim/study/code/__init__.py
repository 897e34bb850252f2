"""Looking into code: what it imports, reads, sets and reaches, and whose it is."""

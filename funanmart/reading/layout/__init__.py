"""What the first rows show: where the header is, and what each column is for."""

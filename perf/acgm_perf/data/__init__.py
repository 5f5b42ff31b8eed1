"""The images and tables of the cases, made once and kept as files."""

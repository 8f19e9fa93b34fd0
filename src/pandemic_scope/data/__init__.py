"""Reading files: one table reader, and one small module for each publisher's format."""

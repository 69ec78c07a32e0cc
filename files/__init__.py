"""Users' files: reading observations from them, and writing tables to them."""

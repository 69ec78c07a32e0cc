"""How often Tailcheck is wrong: about correct models, about wrong ones, and about what is wrong with them."""

"""One module for each file format. `table` lists them."""

"""The sheets that redo published papers on the user's data: Pictures and Thesis."""

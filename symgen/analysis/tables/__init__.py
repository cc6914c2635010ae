"""Tables of points, as people and spreadsheets write them."""

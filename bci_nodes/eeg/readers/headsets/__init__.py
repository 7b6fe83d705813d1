"""What each vendor's files mean but do not say. `catalogue.py` lists them."""

"""Where the chair is on a saved map."""

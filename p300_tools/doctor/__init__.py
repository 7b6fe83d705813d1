"""Checks an installation and its devices. The listeners gather; the other modules judge."""

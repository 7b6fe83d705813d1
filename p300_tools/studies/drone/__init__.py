"""The experiment of the T9 paper, sections 4 and 5.1."""

"""What the chair knows of its surroundings.

A hit marks a cell at once, and two scans must see through the cell to clear it. A beam with no
return clears its way. One that is invalid (NaN, or below range_min) or in doubt clears nothing.

Hits that the map does not explain are clustered. A cluster moves if it stands on floor that was
seen to be free, or keeps up a walking pace. It is then left out of the map, its trail is erased,
and it is predicted for up to 6 s after it leaves the view.
"""

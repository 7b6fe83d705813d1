"""What the adapter to Nav2 decides: the offers from a costmap, and the fate of each goal."""

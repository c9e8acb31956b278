"""From time axes to the tables that run along them."""

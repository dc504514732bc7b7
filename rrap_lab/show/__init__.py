"""How any table, figure or diagram is drawn and written."""

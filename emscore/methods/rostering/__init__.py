"""The design of shifts: an integer programme for a start, and then search on the simulator."""

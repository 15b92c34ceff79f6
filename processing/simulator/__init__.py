"""A radar network with known truth. It shares no physics or geometry with the processing that it tests."""

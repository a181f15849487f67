"""Local search on the simulator: one climber, and each question with its moves and its goal."""

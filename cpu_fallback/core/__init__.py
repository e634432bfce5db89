"""What the searches are made of: sets, moves, draws, penalties, pheromone and the thread loop."""

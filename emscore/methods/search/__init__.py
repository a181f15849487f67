"""Our own methods: local search with the simulator as the objective."""

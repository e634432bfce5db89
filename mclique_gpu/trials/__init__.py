"""What `mclique bench --check` tries on a card. The model of a card runs the same jobs."""

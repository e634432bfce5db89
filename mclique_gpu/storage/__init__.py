"""What is kept on disk for a later call: checkpoints and a batch's records."""

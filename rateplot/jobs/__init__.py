"""What the commands do: the pool of processes, progress, and building and writing figures."""

"""The keys of a spec, as validated records, and their JSON Schema."""

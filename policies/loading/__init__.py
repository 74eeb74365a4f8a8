"""Finding a policy by name, file or entry point, and making it with its options."""

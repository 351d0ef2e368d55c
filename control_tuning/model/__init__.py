"""Plants, controllers, loops and limits."""

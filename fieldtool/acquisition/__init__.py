"""Live instruments: polling them into blocks of samples, scanning for them, and zeroing them."""

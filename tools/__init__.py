"""Scripts that build, convert and measure the book. They are not part of patlib."""

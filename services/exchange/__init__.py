"""The formats in which other systems hear from us, and we from them. No I/O."""

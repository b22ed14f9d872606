"""The local page of `fmeaflow serve`. It calls only the public API."""

"""Finding and understanding the FMEA table in a sheet that somebody else laid out."""

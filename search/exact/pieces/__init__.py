"""The method of pieces: all arrays of one J, whatever their aperture."""

"""What a finished tuning tells the user besides its winner."""

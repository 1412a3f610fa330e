"""What a broker rehearses against: simulated firms, replayed order files and scenarios."""

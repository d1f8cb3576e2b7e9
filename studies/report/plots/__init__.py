"""The report's figures. Matplotlib loads only when this package's modules do."""

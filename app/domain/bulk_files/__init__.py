"""The CSV files that `roster load` reads and `roster dump` writes."""

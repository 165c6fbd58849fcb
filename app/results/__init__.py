"""What a result is: its verdict, its records and its tables."""

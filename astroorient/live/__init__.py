"""The field page: its sheet, its server and its devices."""

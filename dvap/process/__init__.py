"""A solve in a supervised process."""

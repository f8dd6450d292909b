"""What a planner asks: each question makes instances and reads their results."""

"""The whole table: which lines are sales, of what, when and how many."""

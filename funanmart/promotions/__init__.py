"""The owner's promotions, past and planned, and the discounts that the sales show."""

"""The safety stock of each item of a plant."""

"""The material and the finished stock of the two-stage chain."""

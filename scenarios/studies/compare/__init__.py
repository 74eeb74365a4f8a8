"""Which policy does the least harm?"""

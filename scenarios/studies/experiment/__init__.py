"""Which policy pays over years of random disruptions?"""

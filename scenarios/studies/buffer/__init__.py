"""How much safety stock pays?"""

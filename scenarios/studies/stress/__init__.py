"""How much trouble is survived, and what does more cost?"""

"""The answer for a plant: late orders, changes, calls and costs, and its workbook."""

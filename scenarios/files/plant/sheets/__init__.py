"""Sections as tables: sheets, CSV files and frames, under the names that ERP systems use."""

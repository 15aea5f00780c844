"""Columns of numbers with units, from text or a workbook as people save them."""

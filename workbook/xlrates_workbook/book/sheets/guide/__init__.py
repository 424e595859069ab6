"""The sheets about the workbook itself: Start, Functions, Self-test and About."""

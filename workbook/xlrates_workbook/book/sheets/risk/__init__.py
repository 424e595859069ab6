"""A risk manager's sheets: Daily, Risk and IRRBB."""

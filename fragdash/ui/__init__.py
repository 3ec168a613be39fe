"""The dashboard: one view for each tab, card and dialog. No mathematics."""

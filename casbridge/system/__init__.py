"""The machine that casbridge runs on: its cores, folders, locks and signals."""

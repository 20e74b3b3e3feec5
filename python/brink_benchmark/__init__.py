"""Measurements of the brink command's speed, alone or beside peers."""

"""Subprocesses with limits on memory and time. Every app may use them."""

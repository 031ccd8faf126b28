"""Builds the web application and serves it."""

"""Incident tables with deaths: plain ones, PHMSA's pipeline files, and Form 5800.1."""

from safetybook.records.incidents._reader import Incidents, read_incidents

__all__ = ["Incidents", "read_incidents"]

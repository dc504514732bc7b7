"""Figures, tables and widgets. They compute no science of their own."""

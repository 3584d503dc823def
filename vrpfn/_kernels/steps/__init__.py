"""The steps and neighbourhoods, each declared once and compiled when it is first used."""

"""The standing trial: is a fit that passes every check, at its defaults, worth believing?"""

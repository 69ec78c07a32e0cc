"""Lehar, Scheicher and Schittenkopf (2001): does the model that prices best also forecast risk best?"""
